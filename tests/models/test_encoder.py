import numpy as np
import pytest
import spacy
import srsly
from hypothesis import given
from hypothesis import strategies as st
from spacy.lang.lex_attrs import word_shape
from spacy.strings import hash_string
from thinc.api import fix_random_seed, set_dropout_rate

from spacy_graphdep import GraphdepError
from spacy_graphdep._models.encoding import spelling
from spacy_graphdep._models.encoding.encoder import build_encoder
from spacy_graphdep._models.encoding.spelling_keys import spelling_features
from spacy_graphdep._models.storage import compact_weights
from spacy_graphdep._models.words import Words
from tests import tiny

nlp = spacy.blank("en")


@pytest.fixture
def model():
    model = build_encoder(32, 2, 16, 500).initialize()
    model([nlp(tiny.TEXT + ' café "quoted"')], True)
    return model


@pytest.mark.parametrize("limit", [5, 10**6])
def test_a_doc_is_encoded_alike_alone_and_in_a_batch(model, monkeypatch, limit):
    monkeypatch.setattr("spacy_graphdep._models.encoding.encoder.MAX_TOKENS", limit)
    docs = list(nlp.pipe([tiny.TEXT * 200, "", tiny.TEXT, "Owls"]))
    for doc, batched in zip(docs, model.predict(docs), strict=True):
        np.testing.assert_allclose(model.predict([doc])[0], batched, atol=1e-5)


def test_whitespace_and_typography_change_nothing(model):
    plain, odd = nlp('The café "quoted" owls'), nlp(" The\n cafe\u0301 “quoted”\towls\n")
    first, second = model.predict([plain, odd])
    np.testing.assert_allclose(first, second[[not t.is_space for t in odd]], atol=1e-6)
    assert not second[0].any()


def test_a_feature_gets_a_row_in_its_second_context(monkeypatch):
    monkeypatch.setattr(spelling, "FREE_ROWS", 0)
    rows = spelling.FeatureRows()
    for _ in range(2):
        rows.learn(Words([nlp("a zebra b")]), 100)
    assert rows.look_up(["zebra"])[0, 0] == -1
    rows.learn(Words([nlp("c zebra d")]), 100)
    assert rows.look_up(["zebra"]).min() >= 0


@given(st.text(max_size=120))
def test_the_shape_feature_is_spacys(form):
    assert spelling_features(form)[-1] == hash_string(f"s{word_shape(form)}")


def test_a_rare_word_is_dropped_more_often_than_a_common_one(monkeypatch):
    monkeypatch.setattr(spelling, "FREE_ROWS", 50)
    fix_random_seed(0)
    embed = spelling.SpellingEmbed(8, 500).initialize()
    set_dropout_rate(embed, 0.3)
    words = Words([nlp("Zebra " + " ".join(f"owl {number}" for number in range(40)))])
    embed(words, True)
    whole = embed.predict(words)
    kept = np.mean([np.isclose(embed(words, True)[0], whole).all(axis=1) for _ in range(300)], 0)
    assert kept[1] == pytest.approx(0.7 * 0.88**8, abs=0.08) and kept[0] < 0.7 * kept[1]


def test_the_language_model_teaches_the_first_layer_and_changes_no_prediction():
    doc = nlp(tiny.TEXT)
    model = build_encoder(32, 2, 16, 500, language_model=0.5).initialize()
    _, guesser, first, second = model.layers
    for layer in guesser.layers:
        layer.get_param("W")[...] = np.random.normal(size=layer.get_param("W").shape)
    (Y,), backprop = model([doc], True)
    backprop([np.zeros_like(Y)])
    assert first.get_grad("W").any() and not second.get_grad("W").any()
    np.testing.assert_allclose(model.predict([doc])[0], Y, atol=1e-6)


def test_large_matrices_are_stored_as_prediction_rounds_them():
    model, doc = build_encoder(128, 2, 64, 500).initialize(), nlp(tiny.TEXT)
    with compact_weights():
        loaded = build_encoder(128, 2, 64, 500).from_bytes(model.to_bytes())
    for name in "WU":
        ours, theirs = (m.layers[2].get_param(name) for m in (loaded, model))
        counts = 63 * ours / abs(ours).max(axis=-2, keepdims=True)
        np.testing.assert_allclose(counts, counts.round(), atol=1e-3)
        np.testing.assert_allclose(ours, theirs, atol=abs(theirs).max() / 125)
    np.testing.assert_allclose(loaded.predict([doc])[0], model.predict([doc])[0], atol=0.02)


def test_compact_weights_are_smaller_and_nearly_the_same(model):
    with compact_weights():
        compact = model.to_bytes()
    assert len(compact) < 0.55 * len(model.to_bytes())
    loaded, doc = build_encoder(32, 2, 16, 500).from_bytes(compact), nlp(tiny.TEXT)
    np.testing.assert_allclose(loaded.predict([doc])[0], model.predict([doc])[0], atol=0.02)


def test_newer_and_damaged_weights_are_refused(model):
    with pytest.raises(GraphdepError, match="format 99"):
        model.from_bytes(srsly.msgpack_dumps({**model.to_dict(), "graphdep_format": 99}))
    data = bytearray(model.to_bytes())
    data[len(data) // 2] ^= 1
    with pytest.raises(GraphdepError, match="damaged"):
        model.from_bytes(bytes(data))


def test_a_bad_width_is_refused():
    with pytest.raises(GraphdepError, match="multiple of 32"):
        build_encoder(100)


def test_words_are_shared_only_between_batches_of_the_same_tokens():
    first, again = Words([nlp("a b c")]), Words([nlp("a b c")])
    assert first.types[1] is again.types[1] and first.docs[0] is not again.docs[0]
    assert Words([nlp("a b"), nlp("c")]).word_docs.tolist() == [0, 0, 1]
    assert Words([nlp("a b"), nlp("a")]).types[0] == ["a", "b"]


def test_a_loaded_encoder_remembers_what_was_common_and_takes_its_rarity_from_the_config(
    monkeypatch,
):
    monkeypatch.setattr(spelling, "FREE_ROWS", 50)
    words = Words([nlp(" ".join(f"owl {number}" for number in range(400)))])
    embed = spelling.SpellingEmbed(8, 3000, rarity=1000).initialize()
    set_dropout_rate(embed, 0.01)
    embed(words, True)
    owl = Words([nlp("owl")])
    rows = embed.attrs["features"].look_up(["owl"])
    loaded = spelling.SpellingEmbed(8, 3000, rarity=0).from_bytes(embed.to_bytes())
    assert loaded.attrs["contexts"].add(owl, rows).min() > 55
    blanks = [(~model(words, True)[0].any(axis=1)).sum() for model in (embed, loaded)]
    unknown = (~embed.predict(words).any(axis=1)).sum()
    assert blanks[0] > unknown + 50 and blanks[1] < unknown + 5


def test_a_docs_tensor_does_not_hold_its_batch(model):
    assert all(tensor.base is None for tensor in model.predict(list(nlp.pipe(["a b", "c"]))))
