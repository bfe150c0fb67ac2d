"""The bundled pipeline's stored form: rounded weights, a calibrated parser, and its credits."""

from importlib.metadata import version

import spacy
from credits import EWT, LICENCE
from spacy.util import load_model_from_config

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._models.storage import compact_weights
from spacy_graphdep._training.corpus import make_corpus

# Chosen on dev. Harder pruning loses no LAS at first, but spoils the probabilities.
PRUNING = {"tag_ratio": 0.02, "head_ratio": 0.002, "training_ratio_factor": 5}
# On dev this gives the F1 of 0.5, and drops fewer arguments whose role is in doubt.
ROLE_THRESHOLD = 0.4
# The senses' prior is fitted on gold trees, but the parser takes many a particle for an adverb.
PARTICLE_LOG_ODDS = 1.5
# Whoever goes on from the pipeline takes few steps, which a long run's optimiser would blunt.
TUNING = {"beta2": 0.95, "use_averages": False}
META = {
    "name": "graphdep_ewt",
    "description": "English tags, Universal Dependencies trees, lemmas, features, PropBank "
    "frames and constituency trees. The scores under `performance` are spaCy's, on the EWT "
    "development set, from gold words with sentences to be found.",
    "author": "The spacy-graphdep maintainers",
    "license": LICENCE,
    "sources": EWT,
}
# Few users want these, and they would slow the others.
DISABLED = ("graphdep_entities", "graphdep_supersenses")


def store(model, dev, target, more_sources=()):
    settings = {"graphdep_parser": PRUNING, "graphdep_srl": {"threshold": ROLE_THRESHOLD}}
    trained = spacy.load(model, config={"components": settings})
    trained.get_pipe("graphdep_predicates")._inventory.favour_particles(PARTICLE_LOG_ODDS)
    config = trained.config
    config["training"]["optimizer"].update(TUNING)
    config["paths"].update(dict.fromkeys(config["paths"]))
    config["initialize"]["components"].get("graphdep_predicates", {}).pop("labels", None)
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
    nlp.select_pipes(disable=[name for name in DISABLED if name in nlp.pipe_names])
    with atomic_folder(target) as draft, compact_weights():
        nlp.to_disk(draft)
