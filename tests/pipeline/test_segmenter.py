"""Raw text in a script without spaces. The small treebank here is model-labelled."""

import json
import pickle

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


def fitted(sentences):
    vocab = spacy.blank("xx").vocab
    docs = [Doc(vocab, words=words) for words in sentences]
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
    for damaged in (data[:-9], b"", srsly.msgpack_dumps({**saved, "weights": saved["lexicon"]})):
        with pytest.raises(GraphdepError, match="segmenter is damaged"):
            Segmenter(segmenter.vocab).from_bytes(damaged)
    with pytest.raises(GraphdepError, match="format 99"):
        Segmenter(segmenter.vocab).from_bytes(srsly.msgpack_dumps({**saved, "format": 99}))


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


def test_word_f1_on_real_chinese(data_dir):
    def spans(words):
        starts = [len("".join(words[:i])) for i in range(len(words))]
        return set(zip(starts, words))

    train, dev = (
        [sentence.forms for sentence in read_sentences(data_dir / "zh_gsd" / f"{split}.conllu")]
        for split in ("train", "dev")
    )
    segmenter = fitted(train)
    pairs = [(spans(words), spans([t.text for t in segmenter("".join(words))])) for words in dev]
    f1 = 2 * sum(len(a & b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs)
    assert f1 > 0.88
