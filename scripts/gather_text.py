"""Gather unlabelled sentences, a line each, without those that overlap dev or test.

They are the examples of a corpus's frame files, and the lines of the user's own text.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from common import FRAMES, run_step
from frame_files import example_texts, has_files, read_frame_files
from overlap import held_out_of

from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.faults import count
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.plain import Passage
from spacy_graphdep._formats.reading import read_inputs


def _sentences(corpus: Path, text: Path, encoding: str) -> Iterator[str]:
    for content in read_frame_files(corpus / FRAMES).values():
        yield from filter(None, example_texts(content))
    if has_files(text):
        lines = read_inputs([text], ReadOptions("lines", encoding or None))
        yield from (line.text for line in lines if isinstance(line, Passage))


def gather(corpus: Path, text: Path, encoding: str, output: Path) -> None:
    held_out, kept, dropped = held_out_of(corpus), 0, 0
    output.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(output) as stream:
        for sentence in _sentences(corpus, text, encoding):
            if held_out.overlaps(sentence):
                dropped += 1
            else:
                kept += 1
                stream.write(f"{sentence}\n".encode())
        if not kept:
            raise GraphdepError(f"There is no unlabelled text: put some in {text}.")
    print(f"text: {count(kept, 'sentence')}, less {dropped:,} in dev or test")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus", type=Path)
    options.add_argument("text", type=Path, help="a file or folder, with a sentence a line")
    options.add_argument("--encoding", default="")
    options.add_argument("--output", type=Path, required=True)
    run_step(gather, options)
