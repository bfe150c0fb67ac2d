"""Copy a forest without the sentences that overlap a corpus's dev or test."""

import argparse
from pathlib import Path

from common import run_step
from overlap import held_out_of

from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._formats.faults import count
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.reading import read_treebank
from spacy_graphdep._formats.writing import encode_sentences


def drop_overlap(corpus: Path, forest: Path, output: Path) -> None:
    held_out = held_out_of(corpus)
    sentences = list(read_treebank(forest, ReadOptions(check_trees=False)))
    kept = [sentence for sentence in sentences if not held_out.overlaps(" ".join(sentence.forms))]
    with atomic_file(output) as stream:
        stream.writelines(encode_sentences(kept, "conllu"))
    dropped = len(sentences) - len(kept)
    print(f"forest: {count(len(kept), 'sentence')}, less {dropped:,} in dev or test")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus", type=Path)
    options.add_argument("forest", type=Path)
    options.add_argument("--output", type=Path, required=True)
    run_step(drop_overlap, options)
