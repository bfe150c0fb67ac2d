"""Check a treebank, and make a corpus folder of it: CoNLL-U, brackets and frame files.

UD English-EWT is first joined with the PropBank release, which has its frames and brackets.
"""

import argparse
from collections import defaultdict
from pathlib import Path

from common import FRAMES, SPLITS, is_ewt, run_step
from frame_files import drop_overlapping, has_files, read_frame_files, write_archive
from overlap import HeldOut

from spacy_graphdep._annotations.heads import locate_head_rules
from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.faults import count
from spacy_graphdep._formats.joining import join_trees
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.propbank import DOCUMENT
from spacy_graphdep._formats.reading import read_sources
from spacy_graphdep._formats.rolesets import read_rolesets
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.sources import open_sources
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._training.treebanks import read_training_sentences

Splits = dict[str, list[Sentence]]


def prepare(
    treebank: list[Path],
    lang: str,
    encoding: str,
    propbank: Path | None,
    brackets: Path,
    frames: Path,
    output: Path,
) -> None:
    splits = {
        split: _read(path, brackets / f"{split}.ptb", lang, encoding)
        for split, path in zip(SPLITS, treebank)
    }
    if propbank and is_ewt(treebank[0]):
        for folder in (propbank, frames):
            if not has_files(folder):
                raise GraphdepError(
                    f"{folder} has no files: run `spacy project assets`, or put a copy there."
                )
        splits = _joined(splits, propbank)
    with atomic_folder(output) as draft:
        for split, sentences in splits.items():
            trees = [sentence for sentence in sentences if sentence.brackets is not None]
            for format, some in (("conllu", sentences), ("ptb", trees)):
                if some:
                    content = b"".join(encode_sentences(some, format))
                    (draft / f"{split}.{format}").write_bytes(content)
            print(f"{split}: {count(len(sentences), 'sentence')}, {len(trees):,} with brackets")
        _add_frame_files(splits, frames, draft / FRAMES)


def _read(path: Path, brackets: Path, lang: str, encoding: str) -> list[Sentence]:
    trees = str(brackets) if brackets.exists() else None
    rules = locate_head_rules(None, lang)
    sentences = list(read_training_sentences(path, trees, rules, encoding=encoding or None))
    if not sentences:
        raise GraphdepError(f"{path} has no sentences: give a treebank.")
    return sentences


def _joined(splits: Splits, propbank: Path) -> Splits:
    """The skeleton GENRE/00/NAME.xml belongs to the document GENRE-NAME."""
    inner = propbank / "data" / "google" / "ewt"
    sources = open_sources(inner if inner.is_dir() else propbank)
    options = ReadOptions("propbank", need_roles=False, need_words=False)
    documents = defaultdict(list)
    for skeleton in read_sources((s for s in sources if s.name.endswith(".gold_skel")), options):
        assert isinstance(skeleton, Sentence)
        *_, genre, _, name = ["", "", *skeleton.own_columns[DOCUMENT][0].split("/")]
        documents[f"{genre}-{name.removesuffix('.xml')}"].append(skeleton)
    joined = {}
    for split, trees in splits.items():
        skeletons = [s for tree in trees for s in documents.get(tree.comment("newdoc id"), ())]
        if not skeletons:
            raise GraphdepError(
                f"{propbank} has no .gold_skel file for the documents of {trees[0].origin.file}: "
                "put the PropBank release's data/google/ewt there."
            )
        joined[split] = list(join_trees(skeletons, trees))
    return joined


def _add_frame_files(splits: Splits, frames: Path, archive: Path) -> None:
    """Unless they describe none of the treebank's senses, as English ones may not for another."""
    senses = {frame.sense for sentence in splits["train"] for frame in sentence.frames or ()}
    if not senses or not (files := read_frame_files(frames)):
        return
    held_out, dropped = HeldOut(splits["dev"] + splits["test"]), 0
    for name, content in files.items():
        files[name], number = drop_overlapping(content, held_out)
        dropped += number
    write_archive(files, archive)
    if senses.isdisjoint(roleset.sense for roleset in read_rolesets(archive)):
        archive.unlink()
        print(f"frame files: left out, since those in {frames} have none of the treebank's senses")
    else:
        print(f"frame files: {len(files):,}, less {count(dropped, 'example')} in dev or test")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank", type=Path, nargs=3, help="train, dev and test")
    options.add_argument("--lang", required=True)
    options.add_argument("--encoding", default="")
    options.add_argument("--propbank", type=Path, help="the PropBank release, for EWT")
    options.add_argument("--brackets", type=Path, required=True, help="may hold SPLIT.ptb")
    options.add_argument("--frames", type=Path, required=True, help="may hold frame files")
    options.add_argument("--output", type=Path, required=True)
    run_step(prepare, options)
