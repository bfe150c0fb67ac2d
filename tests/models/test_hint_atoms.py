import numpy as np
import pytest
import spacy
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import fix_random_seed

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._features.lexicon import Lexicon
from spacy_graphdep._models.encoding.spelling import SpellingEmbed
from spacy_graphdep._models.encoding.static_vectors import (
    TREE_DEPTH,
    WithVectors,
    fit_tree,
    tree_leaves,
)
from spacy_graphdep._models.words import Words
from spacy_graphdep._more_data.lexicons import count_lexicon
from spacy_graphdep._pipeline.parser.hints.atoms import ARC_HINTS, ATTRIBUTES, HintAtoms
from spacy_graphdep._pipeline.parser.hints.guide import Guide, analyse
from tests.features.test_lexicon import BIRD, tree
from tests.models.test_gradients import assert_parameter_gradients

ZERO, LOW, MID, HIGH = range(4)


def atoms(*sentences, is_train=False, **hints):
    vocab = spacy.blank("en").vocab
    words = Words([Doc(vocab, sentence.split()) for sentence in sentences])
    attrs = {"guide": Guide(), "lexicon": Lexicon(), "clusters": {}, "vector_tree": None}
    return HintAtoms(attrs | hints, words, words.doc_starts, is_train)


def arc(found, head, dep):
    extras = found.arcs(np.int32([head]), np.int32([dep]), ARC_HINTS)[0]
    return dict(zip(ARC_HINTS, extras.tolist()))


@pytest.mark.parametrize(
    "count, bucket", [(1, ZERO), (2, LOW), (7, LOW), (8, MID), (14, MID), (15, HIGH)]
)
def test_pairs_fall_in_the_papers_buckets(count, bucket):
    found = atoms("A bird", lexicon=count_lexicon([BIRD] * count))
    assert (arc(found, 1, 0)["pair"], arc(found, 0, 1)["pair"]) == (bucket, ZERO)


def test_the_pairs_around_an_arc_stay_in_its_sentence():
    found = atoms("one a", "x a x bird x", "x bird", lexicon=count_lexicon([BIRD] * 2))

    def counted(head, dep):
        return {name for name, value in arc(found, head, dep).items() if value and "pair" in name}

    assert counted(5, 3) == {"pair"}
    assert counted(6, 3) == {"pair_before_head"}
    assert counted(4, 3) == {"pair_after_head"}
    assert counted(5, 4) == {"pair_before_dep"}
    assert counted(5, 2) == {"pair_after_dep"}  # and not the "a" of the sentence before


def test_training_leaves_out_each_sentences_own_counts():
    lexicon = count_lexicon([BIRD, tree("a bird", 2, 0), tree("the bird", 2, 0)])
    batch = "the bird", "a bird", "a bird sings"
    heads, deps = np.int32([5, 1, 3]), np.int32([4, 0, 2])
    for is_train, pairs, counted in (
        (False, [LOW, ZERO, LOW], [1, 1, 1]),
        (True, [LOW, ZERO, ZERO], [1, 0, 1]),
    ):
        found = atoms(*batch, is_train=is_train, lexicon=lexicon)
        extras = found.arcs(heads, deps, ())
        assert extras[:, ARC_HINTS.index("pair")].tolist() == pairs
        assert (extras[:, ARC_HINTS.index("band")] > 0).tolist() == counted
        trigrams = found.siblings(heads, np.int32([-1] * 3), deps)[:, 1]
        assert (trigrams > 0).tolist() == [True, not is_train, not is_train]


def test_clusters_share_prefixes_and_fall_back_on_lower_case():
    paths = {"cat": "0000110", "dog": "0000111", "May": "01", "may": "10"}
    table = atoms("Cat dog May may yak", clusters=paths).table
    short, whole = (table[:, ATTRIBUTES.index(name)].tolist() for name in ("cluster6", "cluster"))
    assert short[0] == short[1] and len(set(whole)) == 5 and short[4] == whole[4] == 0


@Language.component("test_merge_and_split")
def merge_and_split(doc):
    """New York can't sleep, with "New York" as one token and "can't" as two."""
    words = ["New York", "ca", "n't", "sleep"]
    return Doc(doc.vocab, words, [True, False, True, True], heads=[3, 2, 3, 3], deps=[*"abcd"])


def test_a_guide_that_merges_and_splits_words_gives_a_tree_over_ours():
    nlp = spacy.blank("en")
    nlp.add_pipe("test_merge_and_split")
    (rows,) = analyse(nlp, [(("New", "York", "can't", "sleep"), (True,) * 4)])
    assert rows[:, 0].view(np.int64).tolist() == [3, -1, 1, 0]
    assert [nlp.vocab.strings[label] for label in rows[:, 1].tolist()] == [*"aacd"]


def test_near_vectors_share_the_top_of_their_path():
    chance = np.random.default_rng(0)
    vectors = (np.repeat(np.eye(4), 30, axis=0) + chance.normal(0, 0.02, (120, 4))).astype("f")
    planes = fit_tree(vectors)
    tops = (tree_leaves(planes, vectors) >> (TREE_DEPTH - 3)).reshape(4, 30)
    assert sum(len(set(group)) for group in tops) == len(set(tops.ravel()))
    assert tree_leaves(planes, np.zeros((1, 4), "f")).tolist() == [0]


def test_the_projection_of_vectors_and_its_gradient():
    fix_random_seed(0)
    nlp = spacy.blank("en")
    for word in ("owls", "hunt"):
        nlp.vocab.set_vector(word, np.random.normal(size=5).astype("f"))
    words = Words([nlp("Owls hunt owls yaks")])
    model = WithVectors(SpellingEmbed(8, 50)).initialize(X=words)
    dY = np.random.normal(size=(4, 8)).astype("f")
    model(words, True)[1](dY)
    added = model.predict(words) - model.layers[0].predict(words)
    assert added[0].any() and np.allclose(added[0], added[2], atol=1e-6) and not added[3].any()
    assert_parameter_gradients(
        model, lambda: float((model.predict(words) * dY.astype("d")).sum()), {"static_vectors.W"}
    )
    with pytest.raises(GraphdepError, match="vectors of width 5.*has none"):
        model.predict(Words([spacy.blank("en")("Owls")]))
