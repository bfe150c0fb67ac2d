"""Make a corpus folder of a UD treebank, with its roles and entities where there are any.

Beside the splits, it gets the frame files of its senses, and what its package will say of it.
"""

import argparse
import re
from itertools import chain
from pathlib import Path

import spacy
import srsly
from common import FRAMES, SPLITS, run_step
from frame_files import has_files, read_frame_files, write_archive
from language_credits import FRAME_FILES, Credit, credit_for, joint_licence, notices, restrictions
from language_sources import ASSETS, ENTITIES, ROLES, Layer, clone, find_layer, find_treebank

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.faults import count, logger
from spacy_graphdep._formats.joining import as_lesson, join_roles
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.reading import read_role_file, read_sentences
from spacy_graphdep._formats.sentence import BLANK, Sentence
from spacy_graphdep._formats.stretches import ENTITY, has_stretches
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._loading import TREEBANKS
from spacy_graphdep._pipeline.tokenizers.segmenter import is_unspaced
from spacy_graphdep._training.entities import join_entities, renamed

HELD_OUT = 10  # a missing split is the last of so many parts of the training set
# As in English. Universal NER's early files have OTH and B-O for what is no entity.
ENTITY_LABELS = {"PER": "PERSON", "OTH": ""}
# More pairs of UPOS and XPOS only repeat the features or the tree, and would slow the search.
MAX_TAGS = 400
FRAMES_TAG = "v3.1"

Splits = dict[str, list[Sentence]]


def make_corpus(
    name: str,
    treebank_from: str,
    tag: str,
    licence: str,
    authors: str,
    roles_from: str,
    entities_from: str,
    github: str,
    frames: Path,
    output: Path,
) -> None:
    treebank = find_treebank(name, treebank_from, tag, github)
    code = _language_code(treebank)
    roles = find_layer(ROLES, roles_from, treebank, github, code)
    entities = find_layer(ENTITIES, entities_from, treebank, github, code)
    credits = [credit_for(treebank, authors, licence)]
    for layer in (roles, entities):
        print(f"{layer.project.layer}: {f'from {layer.folder}' if layer.files else 'none apart'}")
        if layer.files:
            credits.append(credit_for(layer, own_folder=layer.folder != treebank.folder))
    splits = _all_three(
        {split: _joined(split, treebank, roles, entities) for split in treebank.files}
    )
    _drop_fine_tags(splits)
    if roles.files:  # the test set keeps them as they were published
        splits |= {split: list(map(as_lesson, splits[split])) for split in ("train", "dev")}
        if treebank.is_fetched and not has_files(frames):
            frames = _fetched_frames(github)
    with atomic_folder(output) as draft:
        for split, sentences in splits.items():
            (draft / f"{split}.conllu").write_bytes(b"".join(encode_sentences(sentences, "conllu")))
            predicates = sum(len(sentence.frames or ()) for sentence in sentences)
            print(f"{split}: {count(len(sentences), 'sentence')}, {count(predicates, 'predicate')}")
        if roles.files and _write_frame_files(splits["train"], frames, draft / FRAMES):
            credits.append(FRAME_FILES)
        srsly.write_json(
            draft / "meta.json", _meta(code, splits["train"], credits, bool(roles.files))
        )
        (draft / "LICENSES_SOURCES").write_text(notices(credits), "utf-8")
    for restriction in restrictions(credits):
        logger.warning(restriction)


def _language_code(treebank: Layer) -> str:
    """As UD's file names begin: pt_bosque-ud-train.conllu."""
    if found := re.match(r"([a-z]{2,3})_", treebank.files["train"][0].name):
        return found[1]
    for code, known in TREEBANKS.items():
        if known.partition("-")[0] == treebank.name.partition("-")[0]:
            return code
    raise GraphdepError(
        f"cannot tell the language of {treebank.files['train'][0]}: start the files' names with "
        "its code, as in pt_bosque-ud-train.conllu."
    )


def _joined(split: str, treebank: Layer, roles: Layer, entities: Layer) -> list[Sentence]:
    files = treebank.files[split]
    sentences = [sentence for file in files for sentence in read_sentences(file)]
    if 2 * sum(sentence.forms.count(BLANK) for sentence in sentences) >= sum(map(len, sentences)):
        raise GraphdepError(
            f"{files[0]} has no words: if the treebank's licence keeps them out, add them as its "
            "README says, and give that folder as --vars.treebank_from."
        )
    if split in roles.files:
        reading = ReadOptions(skip_invalid=True)
        listed = [each for file in roles.files[split] for each in read_role_file(file, reading)]
        sentences = list(join_roles(listed, sentences))
    if split in entities.files:
        file, *others = entities.files[split]
        if others:
            raise GraphdepError(f"{file} and {others[0].name} are both for {split}: join them.")
        sentences = [renamed(s, ENTITY_LABELS) for s in join_entities(sentences, str(file), None)]
    return sentences


def _all_three(splits: Splits) -> Splits:
    train = splits["train"]
    size = len(train) // HELD_OUT
    for split in (split for split in ("test", "dev") if split not in splits):
        if not size:
            raise GraphdepError(
                f"the treebank has no {split} file, and {count(len(train), 'training sentence')} "
                "are too few to spare some: give a larger one."
            )
        logger.warning(
            f"the treebank has no {split} file, so {size:,} training sentences are that."
        )
        train, splits[split] = train[:-size], train[-size:]
    return {split: train if split == "train" else splits[split] for split in SPLITS}


def _drop_fine_tags(splits: Splits) -> None:
    tags = {tag for sentence in splits["train"] for tag in zip(sentence.upos, sentence.xpos)}
    if len(tags) > MAX_TAGS:
        print(f"XPOS: left out, since it makes {len(tags):,} tags")
        for sentence in chain(*splits.values()):
            sentence.xpos = (BLANK,) * len(sentence)


def _fetched_frames(github: str) -> Path:
    folder = ASSETS / "fetched" / f"propbank-frames@{FRAMES_TAG}"
    if not folder.exists():
        url = f"{github.rstrip('/')}/propbank/propbank-frames"
        clone(url, FRAMES_TAG, folder, "give --vars.frames a local copy")
    return folder


def _write_frame_files(train: list[Sentence], frames: Path, archive: Path) -> bool:
    """Only those that define one of its senses. Return whether there are any."""
    senses = {frame.sense.encode() for sentence in train for frame in sentence.frames or ()}
    files = {
        name: content
        for name, content in read_frame_files(frames).items()
        if not senses.isdisjoint(re.findall(rb"""<roleset\b[^>]*?\bid=["']([^"']+)""", content))
    }
    if files:
        write_archive(files, archive)
    else:
        logger.warning(f"{frames} defines none of the senses: give --vars.frames PropBank's files.")
    return bool(files)


def _spacy_language(code: str, train: list[Sentence]) -> str:
    """xx stands for one that spaCy lacks, or cannot tokenise without another package."""
    try:
        language = spacy.util.get_lang_class(code)
    except ImportError:
        return "xx"
    has_rules = language.default_config["nlp"]["tokenizer"]["@tokenizers"] == "spacy.Tokenizer.v1"
    return language.lang if has_rules or is_unspaced(train) else "xx"


def _meta(code: str, train: list[Sentence], credits: list[Credit], has_roles: bool) -> dict:
    lang, has_entities = _spacy_language(code, train), any(has_stretches(s, ENTITY) for s in train)
    layers = ["Tags", "dependency trees", *["entities"] * has_entities, *["frames"] * has_roles]
    description = [f"{', '.join(layers[:-1])} and {layers[-1]}, learned from {credits[0].name}."]
    if has_roles:
        description.append(
            "Its frames were learned from labels that a model projected from English, so their "
            "senses are English ones, and a verb that it has not seen gets none."
        )
    return {
        "lang": lang,
        "name": f"{code}_graphdep" if lang == "xx" != code else "graphdep",
        "description": " ".join(description + restrictions(credits)),
        "license": joint_licence(credits),
        "sources": [dict(zip(Credit._fields[:-1], credit)) for credit in credits],
    }


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("name", help="the treebank's, such as UD_Portuguese-Bosque")
    for option in ("treebank-from", "tag", "licence", "authors", "roles-from", "entities-from"):
        options.add_argument(f"--{option}", default="")
    options.add_argument("--github", required=True, help="or a mirror of it")
    options.add_argument("--frames", type=Path, required=True, help="may hold frame files")
    options.add_argument("--output", type=Path, required=True)
    run_step(make_corpus, options)
