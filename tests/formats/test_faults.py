import json

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats import blocks, docbin, role_columns
from spacy_graphdep._formats.faults import MAX_LINE_CHARACTERS

from .samples import CONLL08, CONLL09, CONLLU, CONLLX, PROPBANK, UP, read, write


@pytest.mark.parametrize(
    "text, old, new, message",
    [
        (CONLLU, "\t0\troot\t0:root\tG", "\t6\tobj\t_\tG", r"8: a cycle of heads \(words 4, 6\)"),
        (CONLLU, "\t4\tobj", "\t6\tobj", r"10: a cycle of heads \(words 6\)"),
        (CONLLU, "\t4\tobj", "\t0\tobj", r"10: several roots \(words 4, 6\)"),
        (CONLLU, "\t4\tobj", "\t8\tobj", "10: head 8 is out of range"),
        (CONLLU, "\t4\tobj", "\t-1\tobj", "10: head '-1' is not a number"),
        (CONLLU, "\t4\tobj", "\t²\tobj", "10: head '²' is not a number"),
        (CONLLU, "\tSYM", "", "10: expected 10 columns but found 9"),
        (CONLLU, "\tSYM", "\t", "10: column 4 is empty"),
        (CONLLU, "\t10 000\tNUM", "\tNUM", "9: expected 10 columns but found 9"),
        (CONLLU, "6\t€", "7\t€", "10: expected word ID 6 but found '7'"),
        (CONLLU, "1\tZoë", "x\tZoë", "4: expected word ID 1 but found 'x'"),
        (CONLLU, "2-3", "3-4", "5: range 3-4"),
        (CONLLU, "2-3", "2-9", "5: the range ends past the last word"),
        (CONLLU, "5.1\tlikes", "4.1\tlikes", "20: empty node 4.1 is misplaced"),
        (CONLLU, "\n\n#", "\n#", "12: a comment inside a sentence"),
        (CONLLU, "Gloss=a_b", "SrlArg=2:A0", "8: SrlArg names word 2, which is no predicate"),
        (CONLLU, "Gloss=a_b", "SrlArg=A0", "8: SrlArg has 'A0'"),
        (CONLLU, "Gloss=a_b", "SrlPred=x|SrlArg=4:A0:1-2", "8: the span"),
        (CONLLX, "\n\n", "\n", "3: expected word ID 3 but found '1'; put a blank line"),
        (UP, "want.01", "_", "3: 2 role columns for 1 predicate"),
        (UP, "\tC-V", "", "7: expected 13 columns but found 12"),
        (CONLL09, "Y\ta2", "_\t_", "1: 2 role columns for 1 predicate"),
        (CONLL08, "5\tSBJ", "9\tSBJ", "4: head 9 is out of range"),
        (PROPBANK, "*)       (C-V*)", "* (C-V*)", "3: the span 'ARG1' is never closed"),
        (PROPBANK, "(ARG1*", "*", r"5: '\*\)' closes a span that is not open"),
        (PROPBANK, "(ARG1*", "(A" * 201 + "*", "3: spans nest past the limit of 200"),
        (PROPBANK, "want.01", "-", "1: 2 role columns for 1 predicate"),
        (PROPBANK, "0  2  to", "0  7  to", "3: expected word number 2"),
    ],
    ids=lambda value: value[-24:],
)
def test_fault_has_its_line_and_cause(text, old, new, message):
    with pytest.raises(GraphdepError, match=f"^sample:{message}"):
        read(text.replace(old, new, 1), need_roles=False)


def test_skip_invalid_goes_on_and_counts(caplog):
    broken = CONLLU.replace("\t4\tobj", "\t0\tobj")
    assert read(broken * 2, skip_invalid=True) == read(CONLLU)[1:] * 2
    assert "left out 2 invalid sentences; the first: sample:10: several roots" in caplog.text


@pytest.mark.parametrize(
    "sentence, message",
    [
        ({"words": []}, "from 1 word"),
        ({"words": [{}]}, "'text' is missing"),
        ({"words": ["a"]}, "expected an object"),
        ({"words": [{"text": "a\tb"}]}, "without tabs"),
        ({"words": [{"text": "a", "head": True}]}, "whole number"),
        ({"words": [{"text": "a", "head": 1}]}, "a cycle"),
        ({"words": [{"text": "a", "head_prob": 7}]}, "from 0 to 1"),
        ({"words": [{"text": "a"}], "frames": [{"predicate": 2}]}, "out of range"),
        ({"words": [{"text": "a"}], "frames": [{"predicate": 1}] * 2}, "same predicate"),
        ({"words": [{"text": "a"}], "comments": ["no hash"]}, "starts with #"),
    ],
)
def test_malformed_json_sentence(sentence, message):
    with pytest.raises(GraphdepError, match=f"^sample:2: in sentence 1, .*{message}"):
        read("\n" + json.dumps({"sentences": [sentence]}))


def test_limits(monkeypatch):
    with pytest.raises(GraphdepError, match="sample:3: the line is over the limit"):
        read("\n\n" + "x" * (MAX_LINE_CHARACTERS + 1), "conllu")
    with pytest.raises(GraphdepError, match="sample:1: the line is over the limit"):
        read("1\t" + "x" * MAX_LINE_CHARACTERS)
    with pytest.raises(GraphdepError, match="sample:1: the JSON nests past the limit"):
        read('{"sentences": ' + "[" * 100_000)
    packed, sentences = write(read(UP), "spacy"), read(UP)
    monkeypatch.setattr(blocks, "MAX_SENTENCE_WORDS", 6)
    monkeypatch.setattr(role_columns, "MAX_CELLS", 9)
    monkeypatch.setattr(docbin, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(GraphdepError, match="sample:3: the sentence is over the limit"):
        read(UP)
    with pytest.raises(GraphdepError, match="sample:3: .* limit of 9 cells"):
        write(sentences, "conll09")
    with pytest.raises(GraphdepError, match="unpacks to over the limit"):
        read(packed)


def test_damaged_docbin():
    with pytest.raises(GraphdepError, match="not a whole spaCy DocBin"):
        read(write(read(UP), "spacy")[:-30])


def test_a_deep_tree_needs_no_recursion():
    rows = [f"{word}\tx\t_\t_\t_\t_\t{word + 1}\tdep\t_\t_\n" for word in range(1, 5000)]
    (sentence,) = read("".join(rows) + "5000\tx\t_\t_\t_\t_\t0\troot\t_\t_\n")
    assert sentence.heads == (*range(2, 5001), 0)
