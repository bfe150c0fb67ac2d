"""Whom a pipeline that learned from EWT owes, for its meta.json."""

from pathlib import Path

from common import MORE, has_entities

LICENCE = "CC BY-SA 4.0"
Source = dict[str, str]


def _source(name: str, licence: str, author: str, url: str = "") -> Source:
    return {"name": name, **({"url": url} if url else {}), "license": licence, "author": author}


_PROPBANK = "https://github.com/propbank/propbank-release"
_MASC = "MASC's, without restriction", "Ide, Suderman and others", "https://github.com/oanc/masc"
EWT = [
    _source(
        "UD English-EWT r2.16",
        LICENCE,
        "Silveira, Dozat, de Marneffe, Manning, Schneider and others",
        "https://github.com/UniversalDependencies/UD_English-EWT",
    ),
    _source("PropBank release, English Web Treebank", LICENCE, "University of Colorado", _PROPBANK),
    _source(
        "English Web Treebank brackets, as in the PropBank release",
        LICENCE,
        "Linguistic Data Consortium",
        _PROPBANK,
    ),
    _source(
        "PropBank frame files",
        LICENCE,
        "University of Colorado",
        "https://github.com/propbank/propbank-frames",
    ),
    _source(
        "WordNet 3.0's lemmas and irregular forms, from spacy-lookups-data",
        "WordNet 3.0 Copyright 2006 by Princeton University. All rights reserved. "
        "The notice is in spacy-graphdep's LICENSE-WordNet.",
        "Princeton University",
        "https://wordnet.princeton.edu",
    ),
]
_ENTITIES = _source(
    "Universal NER, English-EWT", LICENCE, "Mayhew and others", "https://github.com/UniversalNER"
)
# By their files in a corpus folder.
_CORPORA = {
    "gum": _source(
        "UD English-GUM, its openly licensed genres",
        "CC BY or CC BY-SA, by genre",
        "Zeldes and Georgetown University's students",
        "https://github.com/UniversalDependencies/UD_English-GUM",
    ),
    "masc-roles": _source("PropBank release, MASC", LICENCE, "University of Colorado", _PROPBANK),
    "masc-trees": _source("MASC's words and brackets", *_MASC),
    "semcor": _source("SemCor 3.0", "Princeton's, permissive", "Miller and others, Princeton"),
}
# By the start of a genre's name in the raw text's folder.
_TEXTS = {
    "wikipedia": ("English Wikipedia", "CC BY-SA", "Wikipedia's contributors"),
    "oanc": ("Open American National Corpus", "unrestricted", "Ide, Suderman and others"),
    "fiction": (
        "LitBank's novels",
        "public domain",
        "their authors; gathered by Bamman and others",
    ),
    "meetings": ("QMSum's meetings", "MIT", "Yale LILY Lab"),
    "speeches": ("State of the Union addresses", "CC0", "their speakers; gathered by stdlib"),
    "dialogues": ("Schema-Guided Dialogue", LICENCE, "Google Research"),
    "news_onestop": ("OneStopEnglish", LICENCE, "Vajjala and Lučić"),
    "model-written": ("Model-written headlines, commands and the like", "MIT", "this project"),
    "howto": (
        "based.cooking and Open Source Guides",
        "public domain; CC BY 4.0",
        "their contributors",
    ),
    "newstest2019": ("NTREX-128, English", LICENCE, "Federmann, Kocmi and Xin"),
}
_TRANSFORMERS = {"mpnet": "all-mpnet-base-v2", "minilm": "all-MiniLM-L6-v2"}


def _text(genre: str) -> Source:
    known = (credit for start, credit in _TEXTS.items() if genre.startswith(start))
    name, licence, author = next(known, (genre, "unknown", "unknown"))
    return _source(f"{name}; model-labelled", licence, author)


def of_transformer(name: str) -> Source:
    for key, known in _TRANSFORMERS.items():
        if key in name.lower():
            title = f"sentence-transformers/{known}, the teacher's transformer"
            return _source(title, "Apache-2.0", "Sentence Transformers")
    return _source(f"{Path(name).name}, the teacher's transformer", "unknown", "unknown")


def of_corpora(corpus: Path) -> list[Source]:
    """Those that a folder from more_gold.py has beside `EWT`."""
    more = [
        source for name, source in _CORPORA.items() if (corpus / MORE / f"{name}.json").exists()
    ]
    return [_ENTITIES] * has_entities(corpus) + more


def of_texts(genres: list[str]) -> list[Source]:
    return list({source["name"]: source for source in map(_text, genres)}.values())
