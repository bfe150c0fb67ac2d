"""Find and open a trained pipeline."""

from collections.abc import Container
from pathlib import Path
from typing import Any

import spacy
import srsly
from spacy.language import Language
from spacy.pipeline import TrainablePipe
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
        nlp = spacy.load(name, **options)
        _require_files(nlp, options.get("exclude", ()))
        return nlp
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


def _require_files(nlp: Language, exclude: Container[str]) -> None:
    """spaCy passes over these files if they are missing, and later crashes or predicts wrongly."""
    if nlp.path is None:
        return
    needed = [
        f"{name}/cfg"
        for name, pipe in nlp.components
        if isinstance(pipe, TrainablePipe) and type(pipe).__module__.startswith("spacy.")
    ]
    if "vocab" not in exclude:
        vectors = srsly.read_json(nlp.path / "meta.json").get("vectors") or {}
        if vectors.get("vectors") and "vectors" not in exclude:
            needed += ["vocab/vectors", "vocab/key2row"]
        if nlp.config.get("initialize", {}).get("lookups") and "lookups" not in exclude:
            needed.append("vocab/lookups.bin")
    for file in needed:
        if not (nlp.path / file).exists():
            raise GraphdepError(f"{nlp.path / file} is missing: restore the pipeline from a copy.")
