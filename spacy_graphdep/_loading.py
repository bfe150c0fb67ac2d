"""Find and open a trained pipeline."""

import re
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
# A treebank to suggest for a language. The workflow `language` takes any other too.
TREEBANKS = {
    "de": "UD_German-GSD",
    "es": "UD_Spanish-AnCora",
    "fr": "UD_French-GSD",
    "it": "UD_Italian-ISDT",
    "ja": "UD_Japanese-GSD",
    "pt": "UD_Portuguese-Bosque",
    "zh": "UD_Chinese-GSDSimp",
}
SHIPPED = ("ja", "pt")  # in a clone's pipelines/
_LANGUAGE_CODE = re.compile("[a-z]{2,3}")


def load(name: str | Path = "en", **options: Any) -> Language:
    """Open a language's pipeline by its code, or any pipeline by folder or package name.

    English is bundled. Another language's is an installed package, such as `pt_graphdep`.

    `options` go to `spacy.load`: `exclude`, `disable`, `config` and so on.
    """
    bundled = sorted(path.parent.name for path in BUNDLED.glob("*/meta.json"))
    if isinstance(name, str) and name in bundled:
        name = BUNDLED / name
    elif isinstance(name, str) and (package := language_package(name)):
        name = name if Path(name, "meta.json").exists() else package
    elif not Path(name).exists() and not spacy.util.is_package(str(name)):
        if isinstance(name, str) and (cure := how_to_get(name)):
            raise GraphdepError(f"No pipeline '{name}' is installed: {cure}.")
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


def language_package(code: str) -> str | None:
    """The language's installed package. That of a language which spaCy lacks is filed under xx."""
    names = (f"{code}_graphdep", f"xx_{code}_graphdep") if _LANGUAGE_CODE.fullmatch(code) else ()
    return next(filter(spacy.util.is_package, names), None)


def how_to_get(name: str) -> str | None:
    """The commands that give a language its pipeline. None if the name is no language's."""
    code = name.removesuffix("_graphdep")
    if not _LANGUAGE_CODE.fullmatch(code) or code == "xx" or (BUNDLED / code).exists():
        return None
    if code in SHIPPED:
        return f"in a clone of spacy-graphdep, run `pip install ./pipelines/{code}`"
    try:
        language = spacy.util.get_lang_class(code).__name__
    except ImportError:
        return None
    treebank = TREEBANKS.get(code, f"UD_{language}-NAME")
    return (
        "in a clone of spacy-graphdep, build it with `spacy project run language . "
        f"--vars.treebank {treebank}`, and `pip install` the wheel that this makes"
    )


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
