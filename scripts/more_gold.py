"""Add the other English corpora to EWT's corpus folder, in a new folder.

EWT's sentences get their entities. `more/` has the other corpora's training sentences, each with
the layers that it annotates, and `held-out/` every other set that nothing may be learned from.
"""

import argparse
import re
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from common import FRAMES, HELD_OUT, MORE, SPLITS, find_file, run_step
from conventions import Conventions
from frame_examples import annotated_frames
from frame_files import drop_overlapping, has_files, read_frame_files, write_archive
from overlap import held_out_of
from semcor import read_semcor

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.faults import logger
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.propbank import DOCUMENT
from spacy_graphdep._formats.reading import read_sentences, read_treebank
from spacy_graphdep._formats.sentence import BLANK, Sentence
from spacy_graphdep._formats.spacing import spacing_items
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._training.entities import join_entities, renamed
from spacy_graphdep._training.treebanks import read_training_sentences

# Universal NER's training file also has OTH and B-O, which mean none.
ENTITY_NAMES = {"PER": "PERSON", "OTH": "", "O": ""}
# GUM's other genres are not for commercial use.
OPEN_GENRES = [
    "academic",
    "bio",
    "conversation",
    "court",
    "interview",
    "news",
    "speech",
    "textbook",
    "vlog",
    "voyage",
]
# An example of several sentences would teach that a full stop ends none.
_INNER_STOP = re.compile(r' [.?!] (" )?[A-Z]')
_NO_SPACE = spacing_items("", "")[0]
_CLOSING = re.compile(r"[,.;:!?%)\]]+|n't|'(s|re|ve|ll|d|m)?", re.IGNORECASE)


def _write(path: Path, sentences: Iterable[Sentence]) -> None:
    sentences = list(sentences)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"".join(encode_sentences(sentences, path.suffix[1:])))
    print(f"{path.name}: {sum(map(len, sentences)):,} words")


def _in_open_genres(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Without their comments and MISC, which hold much that we do not learn."""
    is_open = False
    for s in sentences:
        if s.new_doc:
            is_open = f"{s.comment('newdoc id')}_".split("_")[1] in OPEN_GENRES
        if is_open:
            misc = [_NO_SPACE if _NO_SPACE in cell else BLANK for cell in s.misc]
            breaks = ("# newdoc",) * s.new_doc + ("# newpar",) * s.new_paragraph
            yield replace(s, misc=misc, comments=breaks, enhanced=(BLANK,) * len(s), empty_nodes=())


def _spaced(s: Sentence) -> Sentence:
    """A corpus of bare words would teach that a sentence may start where no space is."""
    touching = [
        bool(_CLOSING.fullmatch(after)) or form in ("(", "[", "$") or "HYPH" in s.xpos[i : i + 2]
        for i, (form, after) in enumerate(zip(s.forms, s.forms[1:]))
    ]
    misc = [
        "|".join(item for item in (cell, _NO_SPACE) if item != BLANK) if touches else cell
        for cell, touches in zip(s.misc, [*touching, False])
    ]
    return replace(s, misc=misc)


def _examples(files: Iterable[bytes]) -> Iterator[Sentence]:
    for words, frames in annotated_frames(files).items():
        if not _INNER_STOP.search(" ".join(words)):
            by_word = {frame.predicate: frame for frame in frames}
            yield replace(Sentence.from_words(words), frames=[by_word[w] for w in sorted(by_word)])


def _add_entities(corpus: Path, entities: Path) -> None:
    for split in SPLITS:
        sentences = list(read_sentences(corpus / f"{split}.conllu"))
        joined = join_entities(sentences, str(find_file(entities, f"*{split}.iob2*")), None)
        _write(corpus / f"{split}.conllu", (renamed(s, ENTITY_NAMES) for s in joined))


def _read_masc_roles(masc: Path) -> dict[str, list[Sentence]]:
    options = ReadOptions(need_roles=False)
    return {
        split: list(read_treebank(find_file(masc, f"{split}.gold_conll*"), options))
        for split in SPLITS
    }


def _read_masc_trees(masc: Path, roles: dict[str, list[Sentence]]) -> Iterator[Sentence]:
    """Of the documents that have no roles, and so are in none of those splits."""
    taken = {Path(s.own_columns[DOCUMENT][0]).name for some in roles.values() for s in some}
    trees = read_treebank(find_file(masc, "trees*"), ReadOptions("ptb", skip_invalid=True))
    return (s for s in trees if Path(s.origin.file).stem not in taken)


def _hold_out(
    corpus: Path, splits: dict[str, dict[str, list[Sentence]]], folders: list[Path]
) -> None:
    for name, sentences in splits.items():
        for split in SPLITS[1:] if sentences else ():
            _write(corpus / HELD_OUT / f"{name}.{split}.json", sentences[split])
    for folder in folders:
        for path in sorted(folder.glob("*.conllu*")):
            if "train" not in path.name:
                name = f"{folder.name}.{path.name.partition('.conllu')[0]}"
                _write(corpus / HELD_OUT / f"{name}.json", read_sentences(path))


def _is_given(folder: Path) -> bool:
    if not (given := has_files(folder)):
        logger.warning(f"{folder} has no files, so the pipeline does without that corpus.")
    return given


def gather(
    corpus: Path,
    entities: Path,
    gum: Path,
    masc: Path,
    semcor: Path,
    held_out: list[Path],
    output: Path,
) -> None:
    if not (corpus / FRAMES).exists() or not (corpus / "train.ptb").exists():
        raise GraphdepError(
            f"{corpus} lacks frame files or brackets, so it is not the bundled pipeline's "
            "treebank: run the workflow `all` for a treebank of your own."
        )
    with atomic_folder(output) as draft:
        shutil.copytree(corpus, draft, dirs_exist_ok=True)
        (draft / HELD_OUT).mkdir()
        if _is_given(entities):
            _add_entities(draft, entities)
        roles = _read_masc_roles(masc) if _is_given(masc) else {}
        senses = read_semcor(semcor) if _is_given(semcor) else {}
        _hold_out(draft, {"masc": roles, "semcor": senses}, [gum, *held_out])
        for path in held_out[0].glob("*.txt"):
            shutil.copy(path, draft / HELD_OUT)
        held = held_out_of(draft)
        files = {
            name: drop_overlapping(content, held)[0]
            for name, content in read_frame_files(corpus / FRAMES).items()
        }
        write_archive(files, draft / FRAMES)

        treebank = read_training_sentences(corpus / "train.conllu", str(corpus / "train.ptb"))
        ewt = Conventions(list(treebank))
        more: dict[str, Iterable[Sentence | None]] = {
            "semcor": senses.get("train", ()),
            "frame-examples": (s for s in map(ewt.frames, _examples(files.values())) if s.frames),
        }
        if roles:
            more["masc-roles"] = map(ewt.frames, filter(None, map(ewt.brackets, roles["train"])))
            more["masc-trees"] = map(ewt.brackets, _read_masc_trees(masc, roles))
        if _is_given(gum):
            sentences = read_sentences(find_file(gum, "*train.conllu*"))
            more["gum"] = map(ewt.trees, _in_open_genres(sentences))
        for name, found in more.items():
            if kept := [s for s in found if s and not held.overlaps(" ".join(s.forms))]:
                _write(draft / MORE / f"{name}.json", kept if name == "gum" else map(_spaced, kept))


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus", type=Path)
    for name in ("entities", "gum", "masc", "semcor", "output"):
        options.add_argument(f"--{name}", type=Path, required=True)
    options.add_argument(
        "--held-out", type=Path, nargs="+", required=True, help="of CoNLL-U; the first of text too"
    )
    run_step(gather, options)
