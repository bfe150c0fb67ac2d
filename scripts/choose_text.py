"""Choose the text that the teacher will label, and deal it into parts.

Each file or folder in the raw text's folder is a genre. A part is a text file with a passage a
line, beside a JSON file of passages from the gold corpora, whose frames, brackets and supersenses
will be kept.
"""

import argparse
import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

from common import FRAMES, MORE, run_step
from frame_files import has_files
from overlap import HeldOut, held_out_of
from passages import Weigher, count_words, cut, paragraphs

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.faults import logger
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.rolesets import read_rolesets
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._training.corpus import runs_of

PART_WORDS = 50_000
# A genre's share grows as this power of the number of words that it uses at least three times.
VARIETY_POWER = 0.7
# The written lines are few, and of kinds that the raw text lacks.
REPEATS = 4


def _size(passage: str) -> int:
    return passage.count(" ") + 1


def _chosen(
    passages: list[str], quota: float, weigher: Weigher, held_out: HeldOut, chance: Random
) -> Iterator[str]:
    """A weighted sample without replacement (Efraimidis and Spirakis)."""
    for passage in sorted(passages, key=lambda each: chance.expovariate(weigher(each))):
        if quota <= 0:
            return
        if not held_out.overlaps(passage):
            quota -= _size(passage)
            yield passage


def _gold_passages(corpus: Path, chance: Random) -> Iterator[list[Sentence]]:
    """The student also reads the treebanks themselves, with their gold trees and no vectors."""
    for path in (corpus / "train.conllu", *sorted((corpus / MORE).glob("*.json"))):
        sentences = list(read_sentences(path))
        for run in runs_of(sentences, 1 if path.stem == "frame-examples" else 3, chance):
            kept = [tuple(line for line in s.comments if "propbank" in line) for s in run]
            kept[0] = ("# newdoc", *kept[0])
            yield [replace(s, comments=comments) for s, comments in zip(run, kept)]


def choose(
    corpus: Path, raw_text: Path, more: list[Path], written: Path, words: int, output: Path
) -> None:
    paths = [path for path in sorted(raw_text.glob("[!.]*")) + more if path.exists()]
    chance = Random(0)
    genres = {path: list(dict.fromkeys(cut(paragraphs(path), chance))) for path in paths}
    if not any(genres.values()):
        logger.warning(f"{raw_text} has no text, so only the other corpora are labelled.")
    counts = {path: count_words(passages) for path, passages in genres.items()}
    variety = {
        path: (1 + sum(count >= 3 for count in own.values())) ** VARIETY_POWER
        for path, own in counts.items()
    }
    everywhere = count_words(())
    for of_genre in counts.values():
        everywhere.update(of_genre)
    rolesets = read_rolesets(corpus / FRAMES)
    weigher = Weigher(rolesets, read_sentences(corpus / "train.conllu"), everywhere)
    held_out, chosen, left = held_out_of(corpus), [], words
    # Small genres go first, so that the others make up what they lack.
    for path in sorted(paths, key=lambda path: counts[path].total() / variety[path]):
        quota = left * variety[path] / sum(variety.values())
        some = list(_chosen(genres[path], quota, weigher, held_out, chance))
        del variety[path]
        chosen += some
        left -= (size := sum(map(_size, some)))
        asking, telling = sum("?" in each for each in some), sum(map(weigher.commands, some))
        print(f"{path.name}: {size:,} words, {asking:,} questions, {telling:,} commands")
    lines = paragraphs(written) if has_files(written) else ()
    own = [line for line in lines if not held_out.overlaps(line)]
    chosen += own * REPEATS
    gold = list(_gold_passages(corpus, chance))
    chance.shuffle(chosen)
    chance.shuffle(gold)
    total = sum(map(_size, chosen)) + sum(len(s) for run in gold for s in run)
    parts = math.ceil(total / PART_WORDS)
    if not parts:
        raise GraphdepError(f"There is nothing to label: put plain text in {raw_text}.")
    with atomic_folder(output) as draft:
        for part in range(parts):
            lines = "".join(f"{passage}\n" for passage in chosen[part::parts])
            (draft / f"{part:04}.txt").write_bytes(lines.encode())
            sentences = (sentence for run in gold[part::parts] for sentence in run)
            (draft / f"{part:04}.json").write_bytes(b"".join(encode_sentences(sentences, "json")))
        # For the credits.
        names = [path.name for path in paths if genres[path]] + [written.name] * bool(own)
        (draft / "genres.json").write_text(json.dumps(names))


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus", type=Path)
    options.add_argument("raw_text", type=Path)
    options.add_argument("more", type=Path, nargs="*", help="further genres, if they exist")
    options.add_argument("--written", type=Path, required=True, help="lines that are all taken")
    options.add_argument("--words", type=int, required=True, help="how many to choose")
    options.add_argument("--output", type=Path, required=True)
    run_step(choose, options)
