"""Score a language's pipeline on its test set: from the treebank's words, and from raw text."""

import argparse
import json
import re
from pathlib import Path

from common import graphdep, run_step

from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._evaluation.pairing import Treebank
from spacy_graphdep._evaluation.report import as_object
from spacy_graphdep._evaluation.scoring import score
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.spacing import one_line_text
from spacy_graphdep._pipeline.tokenizers.segmenter import is_unspaced

SENTENCES_A_PARAGRAPH = 5
HEADLINES = ("words", "sentences", "upos", "lemmas", "las", "entity_f1", "semantic_f1")
_SPACE_IN_SCRIPT = re.compile(r"(?<![A-Za-z]) | (?![A-Za-z])")


def raw_text(sentences: list[Sentence]) -> str:
    """A script without spaces keeps them only between Latin words: some treebanks mark none."""
    starts = range(0, len(sentences), SENTENCES_A_PARAGRAPH)
    text = "\n\n".join(
        " ".join(map(one_line_text, sentences[start : start + SENTENCES_A_PARAGRAPH]))
        for start in starts
    )
    return _SPACE_IN_SCRIPT.sub("", text) if is_unspaced(sentences) else text


def _shares_with_frames(gold: list[Sentence], found: list[Sentence]) -> dict[str, float]:
    """Projected labels cannot show a false predicate, so these count all, by the gold tags."""
    marks: dict[bool, list[bool]] = {True: [], False: []}
    for right, sentence in zip(gold, found):
        predicates = {frame.predicate for frame in sentence.frames or ()}
        for word, tag in enumerate(right.upos):
            marks[tag == "VERB"].append(word in predicates)
    names = {True: "verbs_with_frames", False: "other_words_with_frames"}
    return {names[k]: round(100 * sum(marks[k]) / len(marks[k]), 2) for k in marks if marks[k]}


def evaluate(model: Path, corpus: Path, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    gold = list(read_sentences(corpus / "test.conllu"))
    (output / "test.txt").write_text(raw_text(gold), "utf-8")
    scores = {}
    for name, source, format in (
        ("gold_words", corpus / "test.conllu", "conllu"),
        ("raw_text", output / "test.txt", "text"),
    ):
        parsed = output / f"{name}.conllu"
        graphdep("parse", source, "--from", format, "--model", model, "--output", parsed)
        found = list(read_sentences(parsed))
        system = Treebank(str(parsed), iter(found))
        figures = scores[name] = as_object(score(Treebank("the test set", iter(gold)), [system]))
        if format == "conllu" and "semantic_f1" in figures:
            figures.update(_shares_with_frames(gold, found))
        print(f"{name}:", ", ".join(f"{k} {figures[k]:.2f}" for k in HEADLINES if k in figures))
    with atomic_file(output / "scores.json") as stream:
        stream.write(json.dumps(scores, indent=1).encode())


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--output", type=Path, required=True, help="a folder")
    run_step(evaluate, options)
