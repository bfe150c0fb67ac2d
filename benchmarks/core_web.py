"""Speed, lemmas and entities on English-EWT, beside all of spaCy's own `en_core_web_sm`.

Usage: python benchmarks/core_web.py DATA_FOLDER [--model NAME_OR_PATH] [--peer NAME_OR_PATH]

Lemmas and entities are scored on the treebank's words, a sentence a Doc. The peer learned other
conventions for both, and its trees follow another scheme, so they are not scored. Our
entities are enabled for their score, and not for the speed.
"""

import argparse
from pathlib import Path

from common import paragraphs, print_table
from peer import EVERYTHING, latencies, load, short_sentences, speeds
from spacy.scorer import PRFScore
from spacy.tokens import Doc

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.stretches import ENTITY, read_stretches

# The gold file's three kinds, by the names that pipelines give them.
KINDS = {"PER": "PER", "PERSON": "PER", "ORG": "ORG", "LOC": "LOC", "GPE": "LOC", "FAC": "LOC"}


def annotated(nlp, sentences):
    docs = (Doc(nlp.vocab, words=list(sentence.forms)) for sentence in sentences)
    return zip(sentences, nlp.pipe(docs))


def lemma_scores(nlp, sentences):
    pairs = [
        (lemma, token.lemma_)
        for sentence, doc in annotated(nlp, sentences)
        for lemma, token in zip(sentence.lemmas, doc)
        if lemma not in ("", "_")
    ]
    return [
        100 * sum(fold(a) == fold(b) for a, b in pairs) / len(pairs) for fold in (str, str.lower)
    ]


def entity_score(nlp, sentences):
    if "graphdep_entities" in nlp.disabled:
        nlp.enable_pipe("graphdep_entities")
    if not any("doc.ents" in nlp.get_pipe_meta(name).assigns for name in nlp.pipe_names):
        return None
    score = PRFScore()
    for sentence, doc in annotated(nlp, sentences):
        found = {(e.start, e.end, KINDS[e.label_]) for e in doc.ents if e.label_ in KINDS}
        score.score_set(found, set(read_stretches(sentence, ENTITY) or ()))
    return 100 * score.fscore


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", default="en")
    options.add_argument("--peer", default="en_core_web_sm")
    options.add_argument("--split", default="test")
    options.add_argument("--rounds", type=int, default=5)
    args = options.parse_args()
    gold = args.data / "en_ewt" / f"{args.split}.conllu"
    (entity_file,) = (args.data / "entities").glob(f"en_ewt.{args.split}.*")
    pipelines = [(args.peer, EVERYTHING), (args.model, EVERYTHING)]
    warm_up = paragraphs(gold.with_name("train.conllu"))[:400]
    rates = speeds(pipelines, paragraphs(gold), warm_up, args.rounds)
    waits = latencies(pipelines, short_sentences(gold))
    treebank, entities = list(read_sentences(gold)), list(read_sentences(entity_file, "iob"))
    columns = []
    for key in pipelines:
        nlp = load(*key)
        timing = rates[key], rates[key] / rates[pipelines[0]], waits[key]
        columns.append([*timing, *lemma_scores(nlp, treebank), entity_score(nlp, entities)])
    names = ["words/s", "times the peer's", "ms a short sentence", "lemmas", "lemmas in any case"]
    print_table(["", args.peer, args.model], zip([*names, "entity F1"], *columns))


if __name__ == "__main__":
    main()
