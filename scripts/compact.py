"""The bundled pipeline's stored form: rounded weights, a calibrated parser, and its credits."""

from importlib.metadata import version

import spacy
from spacy.util import load_model_from_config

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._models.storage import compact_weights
from spacy_graphdep._training.corpus import make_corpus

# Chosen on dev. More heads make for better probabilities, and fewer tags pay for them.
PRUNING = {"tag_ratio": 0.003, "head_ratio": 0.0002}
LICENCE = "CC BY-SA 4.0"
META = {
    "name": "graphdep_ewt",
    "description": "English tags, Universal Dependencies trees, lemmas, features, PropBank "
    "frames and constituency trees. The scores under `performance` are spaCy's, on the EWT "
    "development set, from gold words with sentences to be found.",
    "author": "The spacy-graphdep maintainers",
    "license": LICENCE,
    "sources": [
        {
            "name": "UD English-EWT r2.16",
            "url": "https://github.com/UniversalDependencies/UD_English-EWT",
            "license": LICENCE,
            "author": "Silveira, Dozat, de Marneffe, Manning, Schneider and others",
        },
        {
            "name": "PropBank release, English Web Treebank",
            "url": "https://github.com/propbank/propbank-release",
            "license": LICENCE,
            "author": "University of Colorado",
        },
        {
            "name": "English Web Treebank brackets, as in the PropBank release",
            "url": "https://github.com/propbank/propbank-release",
            "license": LICENCE,
            "author": "Linguistic Data Consortium",
        },
        {
            "name": "PropBank frame files",
            "url": "https://github.com/propbank/propbank-frames",
            "license": LICENCE,
            "author": "University of Colorado",
        },
        {
            "name": "WordNet 3.0's lemmas and irregular forms, from spacy-lookups-data",
            "url": "https://wordnet.princeton.edu",
            "license": "WordNet 3.0 Copyright 2006 by Princeton University. All rights reserved. "
            "The notice is in spacy-graphdep's LICENSE-WordNet.",
            "author": "Princeton University",
        },
    ],
}
# What a pipeline that learned from teachers also owes.
TEACHING_SOURCES = [
    {
        "name": "WikiText-2, from Wikipedia; model-labelled",
        "url": "https://github.com/pytorch/examples/tree/main/word_language_model/data",
        "license": "CC BY-SA",
        "author": "Merity and others; Wikipedia's contributors",
    },
    {
        "name": "NTREX-128, English; model-labelled",
        "url": "https://github.com/MicrosoftTranslator/NTREX",
        "license": LICENCE,
        "author": "Federmann, Kocmi and Xin",
    },
]
# What `assets/raw-text` holds for the bundled pipeline. Only lists of words are learned from it.
RAW_TEXT_SOURCES = [
    {"name": f"{name}; for abbreviations and capitals", "license": licence, "author": author}
    for name, licence, author in (
        ("English Wikipedia", "CC BY-SA", "Wikipedia's contributors"),
        ("Open American National Corpus", "unrestricted", "Ide, Suderman and others"),
        ("LitBank's novels", "public domain", "their authors; gathered by Bamman and others"),
        ("QMSum's meetings", "MIT", "Yale LILY Lab"),
        ("State of the Union addresses", "CC0", "their speakers; gathered by stdlib"),
        ("Schema-Guided Dialogue", LICENCE, "Google Research"),
        ("OneStopEnglish", LICENCE, "Vajjala and Lučić"),
        ("based.cooking", "public domain", "its contributors"),
        ("Open Source Guides", "CC BY 4.0", "GitHub and contributors"),
    )
]
MINILM = {
    "name": "sentence-transformers/all-MiniLM-L6-v2, in a teacher only",
    "license": "Apache-2.0",
    "author": "Sentence Transformers",
}


def store(model, dev, target, more_sources=()):
    trained = spacy.load(model, config={"components": {"graphdep_parser": PRUNING}})
    config = trained.config
    config["paths"].update(dict.fromkeys(config["paths"]))
    # Leaving the vocabulary out drops the strings of the training text. Edit trees need theirs.
    with compact_weights():
        weights = trained.to_bytes(exclude=["vocab"])
    nlp = load_model_from_config(config).from_bytes(weights, exclude=["vocab"])
    nlp.vocab.lookups = trained.vocab.lookups  # what the tokenizer learned from raw text
    for tree in trained.get_pipe("lemmatizer").label_data["trees"]:
        for string in (tree.get("orig"), tree.get("subst")):
            nlp.vocab.strings.add(string or "")
    nlp.meta.update(META, version=version("spacy-graphdep"), requirements=["spacy-graphdep"])
    nlp.meta["sources"] = [*META["sources"], *more_sources]
    nlp.meta["spacy_version"] = ">=3.8.13,<4.0.0"
    # Rounding the weights moves the probabilities and the scores a little. A twin measures them,
    # so that dev's words stay out of the stored vocabulary.
    twin = load_model_from_config(config, vocab=trained.vocab).from_bytes(
        weights, exclude=["vocab"]
    )
    examples = list(make_corpus(dev, brackets=str(dev.with_suffix(".ptb")))(twin))
    temperature = twin.get_pipe("graphdep_parser").calibrate(examples[::2])
    nlp.get_pipe("graphdep_parser").cfg["temperature"] = temperature
    scores = twin.evaluate(examples)
    nlp.meta["performance"] = {
        name: round(scores[name], 4)
        for name in config["training"]["score_weights"]
        if isinstance(scores.get(name), float)
    }
    with atomic_folder(target) as draft, compact_weights():
        nlp.to_disk(draft)
