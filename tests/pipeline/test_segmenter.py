"""Raw text in a script without spaces. The small treebank here is model-labelled."""

import json
import pickle
import zlib
from itertools import product, repeat

import numpy as np
import pytest
import spacy
import srsly
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep import GraphdepError
from spacy_graphdep._cli import run
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.tokenizers import word_breaks
from spacy_graphdep._pipeline.tokenizers.character_chain import (
    adagrad_step,
    best_states,
    state_scores,
)
from spacy_graphdep._pipeline.tokenizers.segmenter import Segmenter, is_unspaced
from spacy_graphdep._training.corpus import make_corpus
from tests import tiny

SUBJECTS, VERBS = ["我", "老師", "小貓", "學生"], ["喜歡", "看", "需要"]
OBJECTS = ["書", "電影", "自行車", "音樂"]
SENTENCES = [[s, v, o, "."] for s in SUBJECTS for v in VERBS for o in OBJECTS]
ANALYSIS = [("NOUN", 2, "nsubj"), ("VERB", 0, "root"), ("NOUN", 2, "obj"), ("PUNCT", 2, "punct")]


def conllu(sentences):
    def rows(words):
        for number, (word, (tag, head, label)) in enumerate(zip(words, ANALYSIS), 1):
            yield f"{number}\t{word}\t_\t{tag}\t_\t_\t{head}\t{label}\t_\t_\n"

    return "".join("".join(rows(words)) + "\n" for words in sentences)


def fitted(sentences, tags=None):
    vocab = spacy.blank("xx").vocab
    docs = [Doc(vocab, words, pos=pos) for words, pos in zip(sentences, tags or repeat(None))]
    segmenter = Segmenter(vocab)
    segmenter.initialize(lambda: [Example(doc, doc) for doc in docs])
    return segmenter


@pytest.fixture(scope="module")
def segmenter():
    return fitted(SENTENCES)


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_a_trained_pipeline_parses_raw_text(preset, tmp_path, capsys):
    treebank, model = tmp_path / "zh.conllu", tmp_path / "model-best"
    treebank.write_text(conllu(SENTENCES[:-1]), "utf-8")
    line = ["train", treebank, treebank, "--lang", "zh", "--output", tmp_path, "--preset", preset]
    line += ["--set", "training.max_steps=60", "--set", "training.eval_frequency=60"]
    if preset == "default":
        line += ["--set", "components.tok2vec.model.width=64"]
        line += ["--set", "components.tok2vec.model.rows=300"]
    assert run(list(map(str, line))) == 0
    text = "學生需要音樂。我看電影。"
    doc = spacy.load(model)(text)
    assert [[token.text for token in sentence] for sentence in doc.sents] == [
        ["學生", "需要", "音樂", "。"],
        ["我", "看", "電影", "。"],
    ]
    assert [token.dep_ for token in doc] == ["nsubj", "ROOT", "obj", "punct"] * 2
    assert run(["parse", "--model", str(model), "--text", text, "--to", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["text"] == text


@given(st.text(st.one_of(st.sampled_from(" \n\u3000老師喜歡"), st.characters(codec="utf-8"))))
def test_the_text_stays_as_it_is(segmenter, text):
    doc = segmenter(text)
    assert doc.text == text
    assert all(token.text.isspace() or token.text.split() == [token.text] for token in doc)


def test_spaces_end_words_and_marks_do_not(segmenter):
    assert [token.text for token in segmenter("老 師看書")][:2] == ["老", "師"]
    untrained = Segmenter(segmenter.vocab)
    clusters = ["か\u3099", "👩\u200d🔬", "👍🏽", "書"]
    assert [token.text for token in untrained("".join(clusters))] == clusters


def test_a_long_text_is_split_as_a_short_one(segmenter, monkeypatch):
    monkeypatch.setattr(word_breaks, "SECTION", 11)
    words = [word for sentence in SENTENCES for word in sentence]
    assert [token.text for token in segmenter("".join(words))] == words


def test_punctuation_is_read_at_the_treebanks_width(segmenter):
    def read(segmenter, mark):
        return Words([Doc(segmenter.vocab, words=[mark])]).types[0]

    wide = fitted([[*words[:-1], "。"] for words in SENTENCES])
    assert read(segmenter, "。") == read(segmenter, ".") == ["."]
    assert read(wide, "。") == read(wide, ".") == ["。"]
    assert read(spacy.blank("xx"), "。") == ["。"]


def test_extra_files_do_not_teach_it(tmp_path):
    (tmp_path / "own").write_text(conllu(SENTENCES), "utf-8")
    (tmp_path / "extra").write_text(conllu([list("老師看書")]), "utf-8")
    nlp, saved = spacy.blank("xx"), []
    for extra in ([], [tmp_path / "extra"]):
        examples = list(make_corpus(tmp_path / "own", extra=extra)(nlp))
        segmenter = Segmenter(nlp.vocab)
        segmenter.initialize(examples.copy)
        saved.append(segmenter.to_bytes())
    assert saved[0] == saved[1]


def test_saving(segmenter):
    data = segmenter.to_bytes()
    for copy in (
        Segmenter(segmenter.vocab).from_bytes(data),
        pickle.loads(pickle.dumps(segmenter)),
    ):
        assert [token.text for token in copy("小貓需要自行車.")] == ["小貓", "需要", "自行車", "."]
    saved = srsly.msgpack_loads(data)
    for damaged in (data[:-9], b"", srsly.msgpack_dumps({**saved, "weights": saved["tags"]})):
        with pytest.raises(GraphdepError, match="segmenter is damaged"):
            Segmenter(segmenter.vocab).from_bytes(damaged)
    with pytest.raises(GraphdepError, match="format 99"):
        Segmenter(segmenter.vocab).from_bytes(srsly.msgpack_dumps({**saved, "format": 99}))


def test_a_segmenter_of_the_first_release_splits_as_it_did(segmenter):
    weights = np.arange(1 << 21) * 7919 % 201 - 106
    tables = {"weights": weights.astype("<f2").tobytes(), "lexicon": b""}
    data = srsly.msgpack_dumps({"format": 1} | {k: zlib.compress(v, 1) for k, v in tables.items()})
    released = Segmenter(segmenter.vocab).from_bytes(data)
    for each in (released, Segmenter(segmenter.vocab).from_bytes(released.to_bytes())):
        assert (
            "/".join(t.text for t in each("小貓需要自行車，老師喜歡 3 本書。"))
            == "小貓需/要/自行/車/，/老/師喜歡/3/本書。"
        )


def test_an_untrained_one_is_saved_as_that(segmenter):
    untrained = Segmenter(segmenter.vocab).from_bytes(Segmenter(segmenter.vocab).to_bytes())
    assert [token.text for token in untrained("老師")] == ["老", "師"]


def path_scores(scores, transitions):
    paths = np.array(list(product(range(len(transitions)), repeat=len(scores))))
    steps = transitions[paths[:, :-1], paths[:, 1:]].sum(axis=1, dtype=float)
    return paths, scores[np.arange(len(scores)), paths].sum(axis=1, dtype=float) + steps


@pytest.mark.parametrize("length", [1, 2, 5])
def test_the_search_and_the_gradient_against_enumeration(length):
    chance = np.random.default_rng(length)
    for _ in range(5):
        scores, transitions = (chance.normal(size=(n, 4)).astype("f") for n in (length, 4))
        paths, totals = path_scores(scores, transitions)
        assert best_states(scores, transitions).tolist() == paths[totals.argmax()].tolist()
    truth = chance.integers(len(paths))

    def loss():
        totals = path_scores(scores, transitions)[1]
        return np.logaddexp.reduce(totals) - totals[truth]

    gradients = word_breaks.chain_gradient(scores, transitions, paths[truth])
    for values, gradient in zip((scores, transitions), gradients):
        for cell in np.ndindex(values.shape):
            before = loss()
            values[cell] += 1e-3
            assert (loss() - before) / 1e-3 == pytest.approx(gradient[cell], abs=0.01)
            values[cell] -= 1e-3


def test_rows_are_summed_and_learn_and_are_checked():
    weights, rows = np.arange(6, dtype="f").reshape(3, 2), np.array([[2, -1], [0, 2]], np.int32)
    for table in (weights, weights.astype(np.int8)):
        assert state_scores(table, rows).tolist() == [[4, 5], [4, 6]]
    squares, gradient = np.full((3, 2), 16, "f"), np.array([[0, 0.01], [3, 0]], "f")
    adagrad_step(weights, squares, rows, gradient, 5, 0.1)
    assert weights.tolist() == [[-3, 1], [2, 3], [1, 5]]
    with pytest.raises(ValueError, match="outside the table"):
        state_scores(weights, rows + 1)
    with pytest.raises(ValueError, match="must be"):
        adagrad_step(weights, squares, rows, gradient[:1], 1, 0)


def test_settings_for_pkuseg_are_refused(segmenter):
    with pytest.raises(GraphdepError, match="leave out the settings for pkuseg"):
        segmenter.initialize(list, pkuseg_model="news")


def test_which_treebanks_get_one(tmp_path):
    (tmp_path / "en").write_text(tiny.treebank())
    english = list(read_sentences(tmp_path / "en"))
    assert not is_unspaced(english)
    assert is_unspaced([Sentence.from_words(words) for words in SENTENCES])
    for sentence in english:
        sentence.misc = ("SpaceAfter=No",) * len(sentence)
    assert is_unspaced(english)


@pytest.mark.parametrize(
    ("files", "least"), [("zh_gsd/{}.conllu", 0.94), ("ja_gsd/{}.spacy", 0.97)]
)
def test_word_f1_on_real_text(data_dir, files, least):
    def spans(words):
        starts = [len("".join(words[:i])) for i in range(len(words))]
        return set(zip(starts, words))

    train, dev = (
        list(read_sentences(data_dir / files.format(split))) for split in ("train", "dev")
    )
    segmenter = fitted([list(s.forms) for s in train], [list(s.upos) for s in train])
    pairs = [(spans(s.forms), spans([t.text for t in segmenter("".join(s.forms))])) for s in dev]
    f1 = 2 * sum(len(a & b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs)
    assert f1 > least
