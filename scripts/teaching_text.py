"""Gather the sentences that teachers label for the bundled pipeline, split into words.

They are the examples of a corpus's frame files, WikiText-2 and running text, less whatever
overlaps the corpus's dev and test sets or another held-out treebank.
"""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import spacy
from common import FRAMES
from frame_examples import Words, plain_words
from frame_files import example_texts, read_frame_files
from overlap import held_out_of

from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._formats.faults import count
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.plain import Passage
from spacy_graphdep._formats.reading import read_inputs

WIKITEXT_WORDS = 110_000
_WIKITEXT_SENTENCE = re.compile(r'(?:(?<= [.?!] )(?!")|(?<= [.?!] " ))(?=[A-Z])')


def _lines(path: Path) -> list[str]:
    lines = read_inputs([path], ReadOptions("lines"))
    return [line.text.strip() for line in lines if isinstance(line, Passage)]


def _wikitext(path: Path, known: set[Words]) -> Iterator[Words]:
    """Its first new sentences that have all their words, which are split as EWT's are."""
    left = WIKITEXT_WORDS
    for line in _lines(path):
        if plain_words(line) in known or line.startswith("="):
            continue
        line = re.sub(r" @([,.])@ ", r"\1", line).replace("@-@", "-")
        line = re.sub(r"(\w)n 't\b", r"\1 n't", line)
        for sentence in _WIKITEXT_SENTENCE.split(line):
            if left > 0 and "<unk>" not in sentence:
                left -= len(words := plain_words(sentence))
                yield words


def gather(
    corpus: Path, wikitext: Path, lines: Path, model: Path, held_out: Path, output: Path
) -> None:
    files = read_frame_files(corpus / FRAMES).values()
    examples = [plain_words(text) for content in files for text in example_texts(content)]
    tokenizer = spacy.load(model).tokenizer
    running = (tuple(t.text for t in tokenizer(line) if not t.is_space) for line in _lines(lines))
    everything = chain(examples, _wikitext(wikitext, set(examples)), running)
    sentences = [" ".join(words) for words in dict.fromkeys(everything) if words]
    unseen = held_out_of(corpus, held_out)
    kept = [sentence for sentence in sentences if not unseen.overlaps(sentence)]
    output.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(output) as stream:
        stream.write("".join(f"{sentence}\n" for sentence in kept).encode())
    print(f"text: {count(len(kept), 'sentence')}, less {len(sentences) - len(kept):,} held out")
