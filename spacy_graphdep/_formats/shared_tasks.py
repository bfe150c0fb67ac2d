"""The layouts of the CoNLL shared tasks of 2006 (CoNLL-X), 2008 and 2009.

A sentence's layers come from the gold columns, or from the predicted ones where the gold are
blank. A column that its layers do not imply is kept in `own_columns`, to be written back.
"""

from collections.abc import Sequence

from .blocks import Block, join_rows, require_width, split_cells
from .options import ReadOptions
from .role_columns import read_roles, without_marks, write_roles
from .sentence import BLANK, Multiword, Sentence, is_filled
from .trees import check_ids, head_cells, read_heads, word_ids

SHARED_TASK_FORMATS = ("conll09", "conll08", "conllx")

Columns = dict[str, Sequence[str]]

_CONLLX = (
    "ID",
    "FORM",
    "LEMMA",
    "CPOSTAG",
    "POSTAG",
    "FEATS",
    "HEAD",
    "DEPREL",
    "PHEAD",
    "PDEPREL",
)
_CONLL08 = (
    *("ID", "FORM", "LEMMA", "GPOS", "PPOS", "SPLIT_FORM", "SPLIT_LEMMA", "PPOSS"),
    *("HEAD", "DEPREL", "PRED"),
)
_CONLL09 = (
    *("ID", "FORM", "LEMMA", "PLEMMA", "POS", "PPOS", "FEAT", "PFEAT"),
    *("HEAD", "PHEAD", "DEPREL", "PDEPREL", "FILLPRED", "PRED"),
)


def read_conllx(block: Block, options: ReadOptions) -> Sentence | None:
    if (found := _read_columns(block, _CONLLX, 8, "conllx")) is None:
        return None
    columns, further = found
    if further:
        width = len(columns) + len(further)
        block.report(0, f"found {width} columns, but conllx has 10; name the format with --from.")
    sentence = _start_sentence(block, columns["FORM"], columns["HEAD"], "conllx", options)
    sentence.lemmas, sentence.feats = columns["LEMMA"], columns["FEATS"]
    sentence.upos, sentence.xpos = columns["CPOSTAG"], columns["POSTAG"]
    sentence.deprels = columns["DEPREL"]
    return _keep_own(sentence, columns, _conllx_columns(sentence))


def write_conllx(sentence: Sentence) -> str:
    return _write(sentence, _conllx_columns(sentence), (), "conllx")


def _conllx_columns(sentence: Sentence) -> Columns:
    blank = (BLANK,) * len(sentence)
    words = (word_ids(len(sentence)), sentence.forms, sentence.lemmas)
    tags = (sentence.upos, sentence.xpos, sentence.feats)
    return dict(
        zip(_CONLLX, (*words, *tags, head_cells(sentence.heads), sentence.deprels, blank, blank))
    )


def read_conll09(block: Block, options: ReadOptions) -> Sentence | None:
    if (found := _read_columns(block, _CONLL09, 12, "conll09")) is None:
        return None
    columns, roles = found

    def layer(name: str) -> Sequence[str]:
        return _prefer(columns[name], columns["P" + name], options.predicted)

    sentence = _start_sentence(block, columns["FORM"], layer("HEAD"), "conll09", options)
    sentence.lemmas, sentence.xpos, sentence.feats = layer("LEMMA"), layer("POS"), layer("FEAT")
    sentence.deprels = layer("DEPREL")
    sentence.frames = read_roles(block, columns["PRED"], roles, columns["FILLPRED"])
    del columns["PRED"]
    return _keep_own(sentence, columns, _conll09_columns(sentence))


def write_conll09(sentence: Sentence) -> str:
    frames = write_roles(sentence, without_marks(sentence.frames), no_sense=BLANK)
    return _write(sentence, _conll09_columns(sentence), frames, "conll09")


def _conll09_columns(sentence: Sentence) -> Columns:
    flags = [BLANK] * len(sentence)
    for frame in sentence.frames or ():
        flags[frame.predicate] = "Y"
    columns: Columns = {"ID": word_ids(len(sentence)), "FORM": sentence.forms}
    layers = (sentence.lemmas, _tags(sentence), sentence.feats, head_cells(sentence.heads))
    for name, layer in zip(("LEMMA", "POS", "FEAT", "HEAD", "DEPREL"), (*layers, sentence.deprels)):
        columns[name] = columns["P" + name] = layer
    return columns | {"FILLPRED": tuple(flags)}


def read_conll08(block: Block, options: ReadOptions) -> Sentence | None:
    """The words are the split forms. A form that was split becomes a multiword token."""
    if (found := _read_columns(block, _CONLL08, 8, "conll08")) is None:
        return None
    columns, roles = found
    sentence = _start_sentence(block, columns["SPLIT_FORM"], columns["HEAD"], "conll08", options)
    sentence.multiwords = _split_tokens(columns["FORM"], columns["SPLIT_FORM"])

    def layer(gold_name: str, predicted_name: str) -> Sequence[str]:
        gold, predicted = list(columns[gold_name]), columns[predicted_name]
        for start, end, *_ in sentence.multiwords:  # the gold columns describe the whole token
            gold[start:end] = predicted[start:end]
        return _prefer(tuple(gold), predicted, options.predicted)

    sentence.lemmas, sentence.xpos = layer("LEMMA", "SPLIT_LEMMA"), layer("GPOS", "PPOSS")
    sentence.deprels = columns["DEPREL"]
    sentence.frames = read_roles(block, columns.pop("PRED"), roles)
    return _keep_own(sentence, columns, _conll08_columns(sentence))


def write_conll08(sentence: Sentence) -> str:
    frames = write_roles(sentence, without_marks(sentence.frames))
    return _write(sentence, _conll08_columns(sentence), frames, "conll08")


def _split_tokens(forms: Sequence[str], parts: Sequence[str]) -> tuple[Multiword, ...]:
    tokens, start = [], 0
    while start < len(forms):
        end, spelt = start + 1, len(parts[start])
        # An underscore in both columns is a word of its own, unless the token still lacks one.
        while (
            end < len(forms)
            and forms[end] == BLANK
            and (parts[end] != BLANK or forms[start][spelt : spelt + 1] == BLANK)
        ):
            end, spelt = end + 1, spelt + len(parts[end])
        if end - start > 1:
            tokens.append(Multiword(start, end, forms[start]))
        start = end
    return tuple(tokens)


def _conll08_columns(sentence: Sentence) -> Columns:
    tags = _tags(sentence)
    whole = [list(sentence.forms), list(sentence.lemmas), list(tags)]
    for start, end, form, *_ in sentence.multiwords:
        for column, first in zip(whole, (form, sentence.lemmas[start], tags[start])):
            column[start:end] = [first] + [BLANK] * (end - start - 1)
    forms, lemmas, whole_tags = map(tuple, whole)
    unsplit = (word_ids(len(sentence)), forms, lemmas, whole_tags, whole_tags)
    split = (sentence.forms, sentence.lemmas, tags, head_cells(sentence.heads), sentence.deprels)
    return dict(zip(_CONLL08, (*unsplit, *split)))


def _read_columns(
    block: Block, names: Sequence[str], least: int, format: str
) -> tuple[Columns, Sequence[Sequence[str]]] | None:
    """The named columns, blank where a test file stops short of them, and those that follow."""
    table = split_cells(block)
    if table is None or not require_width(block, table, least, format):
        return None
    columns = list(zip(*table))
    if not check_ids(block, columns[0], range(len(table))):
        return None
    columns += [(BLANK,) * len(table)] * (len(names) - len(columns))
    return dict(zip(names, columns)), columns[len(names) :]


def _start_sentence(
    block: Block, forms: Sequence[str], heads: Sequence[str], format: str, options: ReadOptions
) -> Sentence:
    sentence = Sentence.from_words(forms)
    sentence.heads = read_heads(
        block, heads, range(len(forms)), options.check_trees, options.several_roots
    )
    sentence.comments, sentence.origin = tuple(block.comments), block.origin(format)
    return sentence


def _prefer(gold: Sequence[str], predicted: Sequence[str], use_predicted: bool) -> Sequence[str]:
    first, second = (predicted, gold) if use_predicted else (gold, predicted)
    return first if is_filled(first) else second


def _tags(sentence: Sentence) -> Sequence[str]:
    return sentence.xpos if is_filled(sentence.xpos) else sentence.upos


def _keep_own(sentence: Sentence, as_read: Columns, implied: Columns) -> Sentence:
    sentence.own_columns = {
        name: column for name, column in as_read.items() if column != implied[name]
    }
    return sentence


def _write(
    sentence: Sentence, columns: Columns, frames: Sequence[Sequence[str]], format: str
) -> str:
    if sentence.origin.format == format:
        columns |= sentence.own_columns
    return join_rows((), zip(*columns.values(), *frames))
