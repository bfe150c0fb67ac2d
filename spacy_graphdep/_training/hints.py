"""`--guide`, `--lexicon`, `--clusters` and `--vectors`, as settings of an ordinary config."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from thinc.api import Config

from .._errors import GraphdepError
from .._loading import BUNDLED, load
from .._pipeline.parser.hints.atoms import hints_named
from .._pipeline.parser.hints.templates import GROUPS

PARSER, CONSTITUENCY = "graphdep_parser", "graphdep_constituency"
# A network soon fits its training set, and then leaves a guide's templates nothing to learn.
_GUIDE_RATE_BESIDE_DENSE = 0.12


@dataclass(frozen=True)
class Hints:
    guide: str | None = None
    jackknife: bool | None = None
    lexicon: Path | None = None
    clusters: Path | None = None
    vectors: str | None = None


def add_hints(config: Config, hints: Hints) -> None:
    """`config` has its defaults filled in."""
    if hints.jackknife is not None and not hints.guide:
        raise GraphdepError("--jackknife and --no-jackknife are about a guide: give --guide too.")
    sources = {name: getattr(hints, name) for name in ("guide", "lexicon", "clusters", "vectors")}
    paths = {name: _absolute(source) for name, source in sources.items() if source is not None}
    config["paths"].update(paths)
    components, readers = config["components"], config["initialize"]["components"]
    unread, for_parser = set(paths), set(paths)
    if "lexicon" in paths and CONSTITUENCY in components:
        readers.setdefault(CONSTITUENCY, {})["lexicon"] = "${paths.lexicon}"
        unread.remove("lexicon")
    if "vectors" in paths:
        _check_vectors(paths["vectors"])
        config["initialize"]["vectors"] = "${paths.vectors}"
        encoder = components.get("tok2vec", {}).get("model", {})
        if "static_vectors" in encoder:
            encoder["static_vectors"] = True
            unread.remove("vectors")
            for_parser.remove("vectors")
    if PARSER not in components:
        if unread:
            raise GraphdepError(
                f"--{min(unread)} helps the dependency parser, and this pipeline has none: leave "
                "it out, or train on a dependency treebank."
            )
    elif for_parser:
        components[PARSER]["hints"] = _scorer(for_parser, components[PARSER]["model"])
        settings = readers.setdefault(PARSER, {})
        settings.update({name: f"${{paths.{name}}}" for name in sorted(for_parser - {"vectors"})})
        if "guide" in paths:
            settings["jackknife"] = hints.jackknife


def _absolute(source: str | Path) -> str:
    """A pipeline may also be named by its package or, if it is bundled, by its language."""
    is_name = isinstance(source, str) and (
        source in (folder.name for folder in BUNDLED.iterdir()) or not Path(source).exists()
    )
    return str(source if is_name else Path(source).resolve())


def _scorer(given: set[str], model: dict[str, Any]) -> dict[str, Any]:
    is_dense = model["@architectures"] == "graphdep.DenseScorer.v1"
    return {
        "@architectures": "graphdep.HintScorer.v1",
        **({"learn_rate": _GUIDE_RATE_BESIDE_DENSE} if is_dense and "guide" in given else {}),
        "first_pass_weight": model.get("first_pass_weight", 1.0),
        **{
            f"{group}_templates": [line for line in lines if hints_named(line) <= given]
            for group, lines in GROUPS.items()
        },
    }


def _check_vectors(name: str) -> None:
    cure = "give a spaCy pipeline that has some; `spacy init vectors` makes one from a file"
    if Path(name).is_file():
        raise GraphdepError(f"--vectors {name} is a file: {cure}.")
    if not load(name).vocab.vectors.size:
        raise GraphdepError(f"--vectors {name} has no word vectors: {cure}.")
