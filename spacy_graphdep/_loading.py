"""Find and open a trained pipeline."""

from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from thinc.api import ConfigValidationError

from ._errors import GraphdepError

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
    elif not spacy.util.is_package(str(name)) and not Path(name, "meta.json").exists():
        best = Path(name, "model-best")
        cure = f"give {best}" if best.exists() else "give the model-best of `graphdep train`"
        raise GraphdepError(f"{name} is not a trained pipeline: {cure}.")
    try:
        return spacy.load(name, **options)
    except (GraphdepError, ConfigValidationError) as error:
        if isinstance(error, ConfigValidationError) or str(name) in str(error):
            raise
        raise GraphdepError(f"Cannot load {name}. {error}") from error
    except MemoryError:
        raise
    except Exception as error:
        # spaCy's readers fail in their own ways, and none names the pipeline.
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise GraphdepError(
            f"Cannot load {name} ({cause}). If its files are damaged, restore them from a copy."
        ) from error
