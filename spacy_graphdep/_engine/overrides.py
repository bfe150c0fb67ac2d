"""`--set KEY=VALUE`, as spaCy's dotted overrides."""

import json
from typing import Any

from .._errors import GraphdepError


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """spaCy's dotted overrides. A value is JSON, or else a plain string."""
    overrides = {}
    for setting in settings or ():
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or "." not in key or "" in key.split("."):
            raise GraphdepError(
                f"--set {setting}: write SECTION.KEY=VALUE, as in "
                "components.graphdep_parser.tagging=pipeline."
            )
        try:
            overrides[key] = json.loads({"True": "true", "False": "false"}.get(value, value))
        except ValueError, RecursionError:
            overrides[key] = value
    return overrides
