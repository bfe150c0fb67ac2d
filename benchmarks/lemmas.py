"""Lemma accuracy from gold words: a pipeline's on English, or `graphdep_lexical`'s on others.

python benchmarks/lemmas.py DATA [--model NAME_OR_PATH]...
python benchmarks/lemmas.py DATA --treebanks [--split dev] [--lemmas lookups]
"""

import argparse
import time
from pathlib import Path

import spacy
from common import print_table
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import fix_random_seed

import spacy_graphdep
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.reading import read_sentences

LATER = ["graphdep_predicates", "graphdep_srl", "graphdep_constituency"]
TREEBANKS = {"la": "la_perseus/{}.conllu", "pt": "pt_bosque/{}.conllu.gz"}


def bare(nlp, sentence, change=str):
    starts = [True] + [False] * (len(sentence) - 1)
    return Doc(nlp.vocab, list(map(change, sentence.forms)), sent_starts=starts)


def analysed(nlp, sentences, change=str):
    """(form, UPOS, gold lemma, predicted lemma) for each word that has a gold lemma."""
    docs = nlp.pipe(bare(nlp, sentence, change) for sentence in sentences)
    return [
        (form, upos, lemma, token.lemma_)
        for sentence, doc in zip(sentences, docs)
        for form, upos, lemma, token in zip(sentence.forms, sentence.upos, sentence.lemmas, doc)
        if lemma != "_"
    ]


def accuracy(words):
    return 100 * sum(gold == found for *_, gold, found in words) / len(words)


def inflected(words):
    """The verbs and nouns whose lemma is not their form, in lower case."""
    return [
        (gold.lower(), found.lower())
        for form, upos, gold, found in words
        if upos in ("VERB", "NOUN") and form.lower() != gold.lower()
    ]


def english_row(data, model):
    nlp = spacy_graphdep.load(model, exclude=LATER)
    pud = list(read_sentences(data / "parallel/pud.en.conllu"))
    figures = [accuracy(inflected(analysed(nlp, pud, change))) for change in (str, str.upper)]
    return (
        model,
        *figures,
        accuracy(analysed(nlp, list(read_sentences(data / "en_ewt/test.conllu")))),
    )


def treebank_row(data, lang, split, lemmas):
    train = list(read_sentences(data / TREEBANKS[lang].format("train")))
    held_out = data / TREEBANKS[lang].format(split)
    if lang == "la":  # which has no dev set
        train, dev = train[: len(train) * 9 // 10], train[len(train) * 9 // 10 :]
    scored = list(read_sentences(held_out)) if held_out.exists() else dev
    fix_random_seed(0)
    nlp = spacy.blank(lang)
    references = [to_doc(nlp.vocab, [sentence]) for sentence in train]
    examples = [Example(Doc(nlp.vocab, [t.text for t in doc]), doc) for doc in references]
    lexicon = {"lemmas": lemmas} if lemmas and lang != "la" else {}  # spaCy has no Latin tables
    start = time.process_time()
    nlp.add_pipe("graphdep_lexical").initialize(lambda: examples, **lexicon)
    seconds, words = time.process_time() - start, analysed(nlp, scored)
    seen = {form.lower() for sentence in train for form in sentence.forms}
    unseen = [word for word in words if word[0].lower() not in seen]
    megabytes = len(nlp.to_bytes(exclude=["vocab"])) / 1e6
    return TREEBANKS[lang].partition("/")[0], accuracy(words), accuracy(unseen), seconds, megabytes


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", action="append")
    options.add_argument("--treebanks", nargs="*", choices=list(TREEBANKS))
    options.add_argument("--split", default="test", choices=["dev", "test"])
    options.add_argument("--lemmas")
    given = options.parse_args()
    if given.treebanks is None:
        header = ["pipeline", "PUD, inflected", "PUD, inflected, in capitals", "EWT test, all"]
        print_table(header, (english_row(given.data, model) for model in given.model or ["en"]))
    else:
        header = ["treebank", "all lemmas", "unseen forms", "CPU seconds to fit", "MB"]
        languages = given.treebanks or TREEBANKS
        rows = (treebank_row(given.data, lang, given.split, given.lemmas) for lang in languages)
        print_table(header, rows)
