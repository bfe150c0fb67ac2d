"""Noun chunks where adjectives follow the noun, and where it comes last. All is model-labelled."""

import pytest
import spacy

from spacy_graphdep._annotations.chunks import install_chunker
from tests.annotations.test_views import parsed

PLAIN = {"nlp": {"tokenizer": {"@tokenizers": "spacy.Tokenizer.v1"}}}


@pytest.mark.parametrize(
    ("lang", "text", "chunks"),
    [
        (
            "pt",
            "As/DET/1/det casas/NOUN/1/ROOT muito/ADV/3/advmod velhas/ADJ/1/amod e/CCONJ/5/cc "
            "sujas/ADJ/3/conj da/ADP/7/case cidade/NOUN/1/nmod baixa/ADJ/7/amod",
            ["As casas muito velhas e sujas", "cidade baixa"],
        ),
        (
            "pt",
            "Ana/PROPN/6/nsubj Reis/PROPN/0/flat:name ,/PUNCT/3/punct cansada/ADJ/0/amod "
            ",/PUNCT/3/punct se/PRON/6/expl deitou/VERB/6/ROOT",
            ["Ana Reis"],
        ),
        (
            "pt",
            "um/DET/1/det saco/NOUN/1/ROOT cheio/ADJ/1/amod de/ADP/4/case pão/NOUN/2/obl",
            ["um saco cheio", "pão"],
        ),
        (
            "pt",
            "casa/NOUN/0/ROOT de/ADP/2/case pedra/NOUN/0/nmod nova/ADJ/0/amod",
            ["casa", "pedra"],
        ),
        (
            "ja",
            "この/DET/1/det 町/NOUN/4/nmod の/ADP/1/case 鉄道/NOUN/4/compound 会社/NOUN/8/nsubj "
            "が/ADP/4/case 橋/NOUN/8/obj を/ADP/6/case 作る/VERB/8/ROOT",
            ["この 町", "鉄道 会社", "橋"],
        ),
        (
            "ja",
            "「/PUNCT/1/punct 青空/NOUN/3/compound 」/PUNCT/1/punct 号/NOUN/3/ROOT",
            ["「 青空 」 号"],
        ),
        ("en", "something/PRON/0/ROOT new/ADJ/0/amod", ["something"]),
    ],
)
def test_chunks(lang, text, chunks):
    vocab = spacy.blank(lang, config=PLAIN).vocab
    install_chunker(vocab)
    assert [chunk.text for chunk in parsed(vocab, text).noun_chunks] == chunks
