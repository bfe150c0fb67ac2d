"""A model and its options, in a form that another process can load."""

import hashlib
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spacy.language import Language
from thinc.api import ConfigValidationError

from .._errors import GraphdepError
from .._loading import load
from .._models.words import BATCH_WORDS
from .annotating import CONSTITUENCY, PARSER, Annotator
from .overrides import parse_settings
from .vocabulary import VocabularyLimit

# For each layer of --keep: the component that must leave it alone, and the setting for that.
KEEP = {
    "tags": (PARSER, "tagging", "given"),
    "trees": (PARSER, "keep_trees", True),
    "predicates": ("graphdep_predicates", "identify", False),
}


@dataclass(frozen=True)
class Recipe:
    model: str
    settings: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    kbest: int | None = None
    constituents: bool = True
    checksum: str | None = None  # of the files that it must load
    enable: tuple[str, ...] = ()  # components that the model ships switched off

    def load(self) -> Annotator:
        exclude = [] if self.constituents or CONSTITUENCY in self.enable else [CONSTITUENCY]
        overrides = parse_settings(list(self.settings))
        nlp = _load(self.model, self.keep, overrides, exclude)
        # The batches are bounded by their words already, and each further cut costs time.
        if "nlp.batch_size" not in overrides:
            nlp.batch_size = BATCH_WORDS
        if self.checksum and self.checksum != _checksum(nlp):
            raise GraphdepError(
                f"the model {self.model}, or the version of spacy-graphdep, is not the one that "
                "the command started with; give every worker the same."
            )
        _enable(nlp, self.enable)
        return Annotator(nlp, frozenset(self.keep), self.kbest, VocabularyLimit(nlp))

    def pinned(self, nlp: Language) -> Recipe:
        """The recipe that gives this very pipeline, from any working folder, or else fails."""
        folder = Path(self.model).resolve()
        is_folder = nlp.path is not None and nlp.path.resolve() == folder
        return replace(
            self, model=str(folder) if is_folder else self.model, checksum=_checksum(nlp)
        )


def _enable(nlp: Language, names: tuple[str, ...]) -> None:
    if unknown := [name for name in names if name not in nlp.component_names]:
        cure = "it has none that is disabled, so give another --model"
        if nlp.disabled:
            cure = f"choose among its disabled ones: {', '.join(nlp.disabled)}"
        raise GraphdepError(f"--enable {unknown[0]}: the model has no such component; {cure}.")
    for name in names:
        nlp.enable_pipe(name)


def _checksum(nlp: Language) -> str:
    digest = hashlib.sha256(version("spacy-graphdep").encode())
    parts = ["config.cfg", "meta.json", "tokenizer", "vocab", *nlp.component_names]
    for path in (Path(nlp.path or "", part) for part in parts):
        for file in filter(Path.is_file, [path, *sorted(path.rglob("*"))]):
            digest.update(file.read_bytes())
    return digest.hexdigest()


def _load(
    name: str, kept: tuple[str, ...], overrides: dict[str, Any], exclude: list[str]
) -> Language:
    for key in overrides:
        # spaCy would accept the others, and ignore them.
        section, setting, *_ = key.split(".")
        if section != "components" and not (
            section == "nlp" and setting in Language.default_config["nlp"]
        ):
            raise GraphdepError(
                f"--set {key} is no setting of parse or serve: try components.NAME.KEY=VALUE."
            )
    given = {"components.{}.{}".format(*KEEP[layer]): KEEP[layer][2] for layer in kept}
    try:
        return load(name, config=given | overrides, exclude=exclude)
    except ConfigValidationError:
        if not given and not overrides:
            raise
        _explain(load(name), kept, overrides)
        raise


def _explain(nlp: Language, kept: tuple[str, ...], overrides: dict[str, Any]) -> None:
    """Name the option that does not fit the pipeline, which loads without them."""
    for layer in kept:
        if KEEP[layer][0] not in nlp.component_names:
            raise GraphdepError(
                f"--keep {layer} needs a model with a {KEEP[layer][0]}; give another --model."
            )
    for key in overrides:
        section: Any = nlp.config
        for part in key.split("."):
            if not isinstance(section, dict) or part not in section:
                known = ", ".join(section) if isinstance(section, dict) else "nothing"
                raise GraphdepError(
                    f"--set {key}: no setting '{part}'; there the model has {known}."
                )
            section = section[part]
