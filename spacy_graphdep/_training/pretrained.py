"""Which pretrained model the transformer preset starts from."""

from typing import Any

from .._errors import GraphdepError
from .._models.encoding.transformer import require_plugin

_MODEL_NAME = "components.tok2vec.model.name"


def transformer_setting(name: str | None, preset: str) -> dict[str, str]:
    """The override that `--transformer` stands for."""
    if name is None:
        return {}
    if preset != "transformer":
        raise GraphdepError(f"--transformer needs --preset transformer, not {preset}: add that.")
    return {_MODEL_NAME: name}


def transformer_overrides(overrides: dict[str, Any], lang: str) -> dict[str, Any]:
    """spaCy's own configs call this component `transformer`, so overrides may too."""
    require_plugin()
    overrides = {
        key.replace("components.transformer.", "components.tok2vec."): value
        for key, value in overrides.items()
    }
    if lang != "en" and _MODEL_NAME not in overrides:
        raise GraphdepError(
            f"The default transformer knows only English: give one for '{lang}' with "
            "--transformer, as a hub name or a folder."
        )
    return overrides
