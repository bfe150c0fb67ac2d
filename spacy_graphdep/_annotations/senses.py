"""What the name of a sense says."""

from collections.abc import Iterable

from spacy.tokens import Doc

from .frames import read_frames

# A language's own senses are named after far more of their words, even where lemmas are missing.
NAMESAKE_SHARE = 0.1


def has_borrowed_senses(docs: Iterable[Doc]) -> bool:
    """Whether the Docs' senses are another language's, as give.01 is for Portuguese "dar"."""
    pairs = {
        ((doc[word].lemma_ or doc[word].text).lower(), sense.rpartition(".")[0].lower())
        for doc in docs
        if doc.lang_ != "en"
        for word, sense, *_ in read_frames(doc)
        if "." in sense
    }
    namesakes = sum(lemma == name or lemma in name.split("_") for lemma, name in pairs)
    return namesakes < NAMESAKE_SHARE * len(pairs)


def sense_key(sense: str) -> str:
    """As CoNLL-2009 compares senses: by what follows a lone inner dot, as a number if it can."""
    lemma, _, rest = sense.partition(".")
    key = rest if lemma and rest and "." not in rest else sense
    return (key.lstrip("0") or "0") if key.isascii() and key.isdigit() else key
