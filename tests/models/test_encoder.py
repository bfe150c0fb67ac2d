import numpy as np
import pytest
import spacy
import srsly

from spacy_graphdep import GraphdepError
from spacy_graphdep.models import spelling
from spacy_graphdep.models.encoder import build_encoder
from spacy_graphdep.models.storage import compact_weights
from spacy_graphdep.models.words import Words
from tests import tiny

nlp = spacy.blank("en")


@pytest.fixture
def model():
    model = build_encoder(32, 2, 16, 500).initialize()
    model([nlp(tiny.TEXT + ' café "quoted"')], True)
    return model


def test_a_doc_is_encoded_alike_alone_and_in_a_batch(model):
    docs = list(nlp.pipe([tiny.TEXT * 200, "", tiny.TEXT, "Owls"]))
    for doc, batched in zip(docs, model.predict(docs)):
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
