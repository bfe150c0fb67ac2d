"""The compiled ways from a Doc to sentences, and from those to text, against plain Python."""

import json
import re
from bisect import bisect_left
from dataclasses import replace
from itertools import groupby
from urllib.parse import quote

import pytest
import spacy
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from spacy.tokens import Doc

from spacy_graphdep._annotations.brackets import TOP, Bracket, bracketed
from spacy_graphdep._annotations.confidence import write_head_probs
from spacy_graphdep._annotations.constituents import (
    CONSTITUENTS_KEY,
    TreeRecord,
    read_trees,
    write_trees,
)
from spacy_graphdep._annotations.frames import (
    FRAMES_KEY,
    FilledSpan,
    is_gold_span,
    read_frames,
    write_frames,
)
from spacy_graphdep._annotations.storage import write_layer
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats import conllu
from spacy_graphdep._formats.doc_columns import WordNumbers
from spacy_graphdep._formats.from_docs import DocTokens, from_doc
from spacy_graphdep._formats.json_writer import sentence_object
from spacy_graphdep._formats.layout import lay_out
from spacy_graphdep._formats.sentence import Multiword, Sentence
from spacy_graphdep._formats.spacing import (
    add_misc,
    escape,
    space_after,
    space_before,
    spacing_items,
    written_form,
)
from tests.formats import strategies

VOCAB = spacy.blank("xx").vocab
thorough = hypothesis_settings(max_examples=200)
FEATURES = "Number=Sing|NumType=Ord,card"
TOKENS = ["a", "_", "é", "天", "a b", "a\t b", "x" * 300, " ", "\n\n", "\xa0"]
TEXTS = st.text('a("\\/\x00\x1f\x7f\x85\xa0é\u2028\u2029天😀\n', min_size=1, max_size=3)
SCORES = st.none() | st.floats() | st.sampled_from([1, 10**30, -0.0, 1e-5, 1.0001])
SCORES |= st.integers(0, 10_000).map(lambda steps: steps / 10_000)


@st.composite
def docs(draw):
    length = draw(st.integers(1, 8))

    def column(*values):
        return draw(st.lists(st.sampled_from(values), min_size=length, max_size=length))

    heads = []
    while len(heads) < length:
        tree = draw(strategies.trees(draw(st.integers(1, length - len(heads)))))
        heads += [len(heads) + (head - 1 if head else word) for word, head in enumerate(tree)]
    doc = Doc(
        VOCAB,
        words=column(*TOKENS),
        spaces=column(True, False),
        lemmas=column("", *TOKENS),
        pos=column("", "NOUN", "SPACE"),
        tags=column("", "NN", "N  N"),
        morphs=column("", FEATURES),
        heads=heads,
        deps=column("obj", "a b", "ROOT"),
    )
    write_head_probs(doc, column(0, 0.00005, 0.1234, 0.7, 1))
    frames = draw(strategies.frames(length))
    filled = [frame.arguments[0]._replace(span=None) for frame in frames if frame.arguments]
    write_frames(doc, [frame._replace(arguments=[*frame.arguments, *filled]) for frame in frames])
    ends = st.tuples(st.integers(0, length - 1), st.integers(1, length))
    phrases = [Bracket("NP", a, max(a + 1, b)) for a, b in draw(st.lists(ends, max_size=5))]
    write_trees(doc, [TreeRecord(0, length, phrases)])  # in any order, and they may cross
    if length > 2 and draw(st.booleans()) and doc[0].sent == doc[1].sent:
        with doc.retokenize() as retokenizer:
            retokenizer.merge(doc[:2], {"DEP": "obj", "MORPH": FEATURES})
    return doc


def cell(text):
    return " ".join(text.split()) or "_"


def plain_misc(token):
    doc = token.doc
    following = next((t.idx for t in doc[token.i + 1 :] if not t.is_space), len(doc.text))
    before = "" if doc.text[: token.idx].strip() else doc.text[: token.idx]
    items = spacing_items(before, doc.text[token.idx + len(token) : following])
    items += [f"SpacesInToken={escape(token.text)}"] * (token.text != cell(token.text))
    return add_misc("_", *items)


def plain_tree(words):
    root = next((n for n, token in enumerate(words, 1) if token.head == token), 0)
    for number, token in enumerate(words, 1):
        head = next((words.index(t) + 1 for t in token.ancestors if t in words), root)
        if token.head == token or not head:
            root = root or number
            yield 0, "ROOT"
        else:
            yield head, cell(token.dep_)


def plain_frames(doc, tokens):
    def by_words(argument):
        span = tuple(bisect_left(tokens, token) for token in argument.span)
        span = span if is_gold_span(argument.span) else FilledSpan(*span)
        return argument._replace(head=tokens.index(argument.head), span=span)

    return [
        frame._replace(
            predicate=tokens.index(frame.predicate),
            arguments=tuple(by_words(each) for each in frame.arguments if each.head in tokens),
        )
        for predicate, (frame, *_) in groupby(read_frames(doc), lambda frame: frame.predicate)
        if predicate in tokens
    ]


@thorough
@given(docs())
def test_sentences_of_a_doc(doc):
    groups = [words for sent in doc.sents if (words := [t for t in sent if not t.is_space])]
    for words, sentence in zip(groups, from_doc(doc), strict=True):
        expected = Sentence(
            tuple(cell(token.text) for token in words),
            tuple(cell(token.lemma_) for token in words),
            tuple(cell(token.pos_.replace("SPACE", "X")) for token in words),
            tuple(cell(token.tag_) for token in words),
            tuple("Number=Sing|NumType=card,Ord" if token.morph else "_" for token in words),
            *zip(*plain_tree(words)),
            ("_",) * len(words),
            tuple(map(plain_misc, words)),
            frames=plain_frames(doc, [token.i for token in words]),
            head_probs=tuple(token._.head_prob for token in words),
        )
        if not words[0].i:
            expected.brackets = tuple(read_trees(doc)[0].over([token.i for token in words]))
        assert sentence == expected
        assert repr(sentence.frames) == repr(expected.frames)  # the kinds of span too


def test_a_boundary_that_an_arc_crosses_is_none():
    doc = Doc(VOCAB, words=list("abcd"), heads=[0, 0, 0, 3], deps=["ROOT", "x", "x", "ROOT"])
    doc.from_array(["SENT_START"], doc.to_array("LENGTH").reshape(-1, 1))
    assert DocTokens(doc).words_by_sentence() == [[0, 1, 2], [3]]


def test_brackets_leave_out_whitespace():
    doc = Doc(VOCAB, words=["a", "\n", "b", "c"], sent_starts=[True, False, False, True])
    phrases = [Bracket("S", 0, 3), Bracket("X", 1, 2), Bracket("VP", 2, 3)]
    write_trees(doc, [TreeRecord(0, 3, phrases)])
    assert [s.brackets for s in from_doc(doc)] == [(("S", 0, 2), ("VP", 1, 2)), None]


@pytest.mark.parametrize(
    "name, entries",
    [
        (FRAMES_KEY, [(0, 1, "go.01", "p1.0000"), (0, 1, "ARG0", "a1.0000")]),
        (FRAMES_KEY, [(0, 1, "go.01", "dmove")]),
        (FRAMES_KEY, [(0, 1, "go.01", "")]),
        (CONSTITUENTS_KEY, [(0, 1, "NP", "")]),
    ],
)
def test_an_edited_layer_gets_its_cause(name, entries):
    write_layer(doc := Doc(VOCAB, words=["a"]), name, entries)
    with pytest.raises(GraphdepError, match=f"{name} in doc.spans was edited"):
        from_doc(doc)


def test_tokens_that_the_doc_lacks_are_refused():
    with pytest.raises(IndexError):
        DocTokens(Doc(VOCAB, words=["a"])).sentence([0, 1])
    for tokens in ([-1], [1, 1]):
        with pytest.raises(ValueError, match="rise"):
            WordNumbers(tokens)


@st.composite
def sentences(draw):
    """With what only `json` holds, and with any characters."""
    sentence = draw(strategies.sentences())
    length = len(sentence)
    sentence.lemmas = draw(st.tuples(*[TEXTS | st.just("_")] * length))
    sentence.heads = (draw(st.sampled_from([None, sentence.heads[0]])), *sentence.heads[1:])
    sentence.head_probs = draw(st.none() | st.tuples(*[SCORES] * length))
    spaced = draw(st.sampled_from(["_", r"SpacesBefore=\n|SpacesInToken=a\tb"]))
    sentence.misc = (spaced, *sentence.misc[1:])
    if length > 1 and draw(st.booleans()):
        sentence.multiwords = (Multiword(0, 2, "unspelt", "SpaceAfter=No"),)
    if draw(st.booleans()):
        sentence.brackets = (Bracket(draw(TEXTS), 0, length), Bracket("NP", 0, 1))

    def varied(argument):
        span = draw(st.sampled_from([None, argument.span]))
        about = draw(st.none() | TEXTS)
        return argument._replace(span=span, score=draw(SCORES), description=about)

    frames = sentence.frames and [
        frame._replace(
            sense=draw(st.just(frame.sense) | TEXTS),
            arguments=tuple(map(varied, frame.arguments)),
            score=draw(SCORES),
            definition=draw(st.none() | TEXTS),
        )
        for frame in sentence.frames
    ]
    return replace(sentence, frames=frames)


def plain_conllu(s):
    def escaped(name):
        return re.sub(r"[%|,:=\s]", lambda found: quote(found[0]), name)

    def misc(word):
        items = ["SrlEmpty=Yes"] * (s.frames == [] and not word)
        roles = []
        for frame in s.frames or ():
            items += [f"SrlPred={escaped(frame.sense) or '_'}"] * (frame.predicate == word)
            for role, head, span, *_ in frame.arguments:
                extent = f":{span[0] + 1}-{span[1]}" if span else ""
                roles += [f"{frame.predicate + 1}:{escaped(role)}{extent}"] * (head == word)
        return add_misc(s.misc[word], *items, *["SrlArg=" + ",".join(roles)] * bool(roles))

    rows = [node.cells for node in s.empty_nodes if not node.after]
    for word, head in enumerate(s.heads):
        for start, end, form, token_misc, middle in s.multiwords:
            rows += [(f"{start + 1}-{end}", form, *middle, token_misc)] * (start == word)
        tags = (column[word] for column in (s.forms, s.lemmas, s.upos, s.xpos, s.feats))
        tree = "_" if head is None else str(head), s.deprels[word], s.enhanced[word]
        rows.append((str(word + 1), *tags, *tree, misc(word)))
        rows += [node.cells for node in s.empty_nodes if node.after == word + 1]
    return "\n".join([*s.comments, *map("\t".join, rows), "", ""])


def plain_layout(s):
    text, offsets = "", []
    for start, end, form, misc in s.tokens():
        text += space_before(misc)
        form, at = written_form(form, misc), len(text)
        for part in s.forms[start:end]:
            if "".join(s.forms[start:end]) == form:
                offsets.append((at, at := at + len(part)))
            else:
                offsets.append((at, at + len(form)))
        text += form + space_after(misc)
    return text, offsets


def plain_json(s, shift):
    text, offsets = plain_layout(s)

    def extent(start, end):
        return {"start": shift + offsets[start][0], "end": shift + offsets[end - 1][1]}

    def place(start, end):
        return {"text": text[offsets[start][0] : offsets[end - 1][1]]} | extent(start, end)

    def cells(word, **columns):
        return {name: None if each[word] == "_" else each[word] for name, each in columns.items()}

    def argument(role, head, span, score, about):
        ends = {"first": span and span[0] + 1, "last": span and span[1]}
        fields = {"role": role, "description": about, "head": head + 1}
        return fields | ends | place(*span or (head, head + 1)) | {"score": score}

    record = place(0, len(s)) | {"comments": s.comments}
    record["words"] = [
        {"id": word + 1, "text": written_form(s.forms[word], s.misc[word])}
        | extent(word, word + 1)
        | cells(word, lemma=s.lemmas, upos=s.upos, xpos=s.xpos, feats=s.feats, head=s.heads)
        | cells(word, deprel=s.deprels, head_prob=s.head_probs or [None] * len(s))
        | cells(word, deps=s.enhanced, misc=s.misc)
        for word in range(len(s))
    ]
    record["frames"] = s.frames and [
        {"predicate": word + 1}
        | place(word, word + 1)
        | {"sense": sense or None, "definition": definition, "score": score}
        | {"arguments": [argument(*each) for each in arguments]}
        for word, sense, arguments, score, definition in s.frames
    ]
    if s.brackets:
        record["constituency"] = bracketed([Bracket(TOP, 0, len(s)), *s.brackets], s.forms, s.xpos)
        record["constituents"] = [
            {"label": label, "first": start + 1, "last": end} | extent(start, end)
            for label, start, end in s.brackets
        ]
    if s.multiwords:
        record["multiwords"] = [
            {"first": start + 1, "last": end, "text": form} | cells(0, misc=[misc])
            for start, end, form, misc, _ in s.multiwords
        ]
    if s.empty_nodes:
        record["empty_nodes"] = [node.cells for node in s.empty_nodes]
    line = json.dumps(record, ensure_ascii=False)
    return re.sub("[\x85\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", line).encode()


@thorough
@given(sentences(), st.sampled_from([0, 99, 10**10]))
def test_conllu_and_json(sentence, shift):
    assert conllu.write(sentence) == plain_conllu(sentence)
    assert lay_out(sentence) == plain_layout(sentence)
    assert sentence_object(sentence, lay_out(sentence), shift) == plain_json(sentence, shift)


def test_every_probability_is_written_as_python_does():
    sentence = Sentence.from_words(["a"] * 10_001)
    sentence.head_probs = [steps / 10_000 for steps in range(10_001)]
    assert sentence_object(sentence, lay_out(sentence), 0) == plain_json(sentence, 0)
