"""Which lexicons the components that give lemmas start from."""

from pathlib import Path

from thinc.api import Config

from .._errors import GraphdepError
from .._formats.faults import logger
from .._formats.lemma_lists import LOOKUPS, lookup_tables, read_lemma_list, require_lookups

NONE = "none"
_FACTORIES = ("graphdep_lemmatizer", "graphdep_lexical")


def add_lemma_lexicons(
    config: Config, lemmas: str | None, has_lemmas: bool, lookups_by_default: bool
) -> None:
    """Write `--lemmas` into the config, and give those components its frame files too."""
    lang, components = config["nlp"]["lang"], config["components"]
    names = [name for name in components if components[name].get("factory") in _FACTORIES]
    if not (names and has_lemmas):
        if lemmas not in (None, NONE):
            raise GraphdepError("--lemmas needs a treebank that has lemmas: leave it out.")
        return
    if lemmas is None and lookups_by_default and lookup_tables(lang):
        lemmas = LOOKUPS
        logger.warning(
            f"the lemmas of spacy-lookups-data for '{lang}' will be saved with the model, under "
            "their own licence. --lemmas none leaves them out."
        )
    elif lemmas == LOOKUPS:
        require_lookups(lang)
    elif lemmas not in (None, NONE):
        read_lemma_list(lemmas)  # so that a fault shows before anything is trained
        lemmas = str(Path(lemmas).resolve())
    if lemmas is not None:
        config["paths"]["lemmas"] = None if lemmas == NONE else lemmas
    for source in ("lemmas", "frames"):
        for name in names if config["paths"].get(source) else ():
            settings = config.setdefault("initialize", {}).setdefault("components", {})
            settings.setdefault(name, {})[source] = f"${{paths.{source}}}"
