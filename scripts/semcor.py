"""Turn SemCor into CoNLL-U with WordNet's supersenses, in train, dev and test by document.

Each tenth document is test, and the one after every other of those is dev.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

from common import SPLITS, run_step

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.sources import open_sources
from spacy_graphdep._formats.stretches import SUPERSENSE, with_stretches
from spacy_graphdep._formats.writing import encode_sentences

# WordNet's lexicographer files, from number 3.
NOUNS = """Tops act animal artifact attribute body cognition communication event feeling food group
location motive object person phenomenon plant possession process quantity relation shape state
substance time"""
VERBS = """body change cognition communication competition consumption contact creation emotion
motion perception possession social stative weather"""
NAMES = [*(f"noun.{name}" for name in NOUNS.split()), *(f"verb.{name}" for name in VERBS.split())]
SUPERSENSES = dict(enumerate(NAMES, 3))

_SENTENCE = re.compile(r"<s [^>]*>(.*?)</s>", re.DOTALL)
_ITEM = re.compile(r"<(?:wf|punc)\b([^>]*)>([^<]+)<")
_SENSE = re.compile(r'lexsn="?[12]:(\d\d)')
_NAME = re.compile(r'\bpn="?(person|group|location)')
_QUOTES = {"``": '"', "''": '"'}


def read_document(text: str) -> Iterator[Sentence]:
    for body in _SENTENCE.findall(text):
        words, stretches = [], []
        for attributes, item in _ITEM.findall(body):
            parts = [_QUOTES.get(part, part) for part in item.replace("_", " ").split()]
            # A proper name is filed under the word for its kind, which is a top noun.
            name, sense = _NAME.search(attributes), _SENSE.search(attributes)
            if parts and sense:
                label = f"noun.{name[1]}" if name else SUPERSENSES[int(sense[1])]
                stretches.append((len(words), len(words) + len(parts), label))
            words += parts
        if words:
            yield with_stretches(Sentence.from_words(words), SUPERSENSE, stretches)


def read_semcor(semcor: Path) -> dict[str, list[Sentence]]:
    # brownv annotates only verbs.
    documents = {
        Path(source.name).name: b"".join(source.chunks()).decode("latin-1")
        for source in open_sources(semcor)
        if re.search(r"brown[12][/\\]tagfiles", source.name)
    }
    if not documents:
        raise GraphdepError(
            f"{semcor} has no brown1/tagfiles: give SemCor 3.0's folder or archive."
        )
    splits: dict[str, list[Sentence]] = {split: [] for split in SPLITS}
    for number, name in enumerate(sorted(documents)):
        split = "test" if number % 10 == 0 else "dev" if number % 20 == 1 else "train"
        splits[split] += read_document(documents[name])
    return splits


def convert(semcor: Path, output: Path) -> None:
    with atomic_folder(output) as draft:
        for split, sentences in read_semcor(semcor).items():
            (draft / f"{split}.conllu").write_bytes(b"".join(encode_sentences(sentences, "conllu")))
            print(f"{split}: {sum(map(len, sentences)):,} words")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("semcor", type=Path)
    options.add_argument("--output", type=Path, required=True)
    run_step(convert, options)
