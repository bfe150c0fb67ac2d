"""Find and open a trained pipeline."""

from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

from .errors import GraphdepError

BUNDLED = Path(__file__).parent / "trained"


def load(name: str | Path = "en", **options: Any) -> Language:
    """Open a bundled pipeline by language code, or any pipeline by folder or package name.

    `options` go to `spacy.load`: `exclude`, `disable`, `config` and so on.
    """
    bundled = sorted(path.parent.name for path in BUNDLED.glob("*/meta.json"))
    if isinstance(name, str) and name in bundled:
        name = BUNDLED / name
    elif not Path(name).exists() and not spacy.util.is_package(str(name)):
        raise GraphdepError(
            f"No pipeline '{name}': give a bundled one ({', '.join(bundled)}), an installed "
            "package, or a folder such as the model-best that `graphdep train` writes."
        )
    return spacy.load(name, **options)
