import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Span, SpanGroup

from spacy_graphdep._annotations.span_groups import four_decimals, store_spans

NLP = spacy.blank("en")


def test_the_group_is_the_one_that_spacy_makes():
    doc = NLP("Zoë  saw 🦉 owls.")
    rows = [(0, 6, "S", ""), (2, 3, "", "p0.5000"), (3, 5, "ROOT", "sthing seen"), (0, 1, "X", "")]
    store_spans(doc, "key", rows)
    spans = [Span(doc, start, end, label, kb_id=kb_id) for start, end, label, kb_id in rows]
    assert doc.spans["key"].to_bytes() == SpanGroup(doc, name="key", spans=spans).to_bytes()


@pytest.mark.parametrize("bounds", [(-1, 1), (1, 1), (1, 3)])
def test_a_span_outside_the_doc_is_refused(bounds):
    doc = NLP("Owls hunt")
    with pytest.raises(IndexError, match="not a span"):
        store_spans(doc, "key", [(*bounds, "X", "")])
    assert not doc.spans


@given(st.floats(-2, 2))
def test_four_decimals(score):
    text = four_decimals(score)
    assert len(text.partition(".")[2]) == 4 and float(text) == pytest.approx(score, abs=5.01e-5)
