"""The compiled steps between the components' products, each against a plain statement of it."""

from itertools import pairwise

import numpy as np
import pytest
from spacy.strings import hash_string

from spacy_graphdep._packing import offsets
from spacy_graphdep._pipeline.parser import sentence_starts, tree_arrays
from spacy_graphdep._pipeline.parser.dense.part_tables import factor_table
from spacy_graphdep._pipeline.predicates.candidates import NO_CANDIDATE, Candidates
from spacy_graphdep._pipeline.roles import role_rows
from spacy_graphdep._pipeline.word_forms.casing import case_of
from spacy_graphdep._pipeline.word_forms.choices import Choices, best_of_tag
from spacy_graphdep._pipeline.word_forms.form_cache import CONTEXT, FormCache, tags_with_roles
from spacy_graphdep._pipeline.word_forms.known_lemmas import KnownLemmas


@pytest.fixture(params=range(5))
def chance(request):
    return np.random.default_rng(request.param)


def ints(*values):
    return np.array(values, np.int32)


def floats(chance, *shape):
    return chance.normal(size=shape).astype(np.float32)


def softmax(scores):
    shares = np.exp(scores - scores.max(axis=1, keepdims=True))
    return shares / shares.sum(axis=1, keepdims=True)


def test_a_start_on_whitespace_passes_to_the_next_word():
    marks = np.array([-1, 0, 1, -1, -1, 0, 0, 1]).view(np.uint64)
    presets, has_open = sentence_starts.presets_of(marks, ints(0, 1, 3, 4, 5, 6), ints(0, 5, 6))
    assert presets.tolist() == [1, -1, 1, 0, -1, 1] and has_open


def test_chosen_starts(chance):
    presets, paragraphs = chance.integers(-1, 2, 40).astype(np.int32), ints(0, 7, 8, 30, 40)
    scores, entities = floats(chance, 40), chance.integers(0, 4, 40).astype(np.uint64)
    for arguments, found in (((), 0), ((scores, entities, 0.3), (scores > 0.3) & (entities != 1))):
        expected = np.where(presets < 0, found | np.isin(np.arange(40), paragraphs), presets)
        starts = sentence_starts.chosen_starts(presets, paragraphs, *arguments)
        assert starts.tolist() == [*expected.nonzero()[0], 40]


def test_steps_on_a_tree():
    searched, sentences = ints(1, 1, 2, 2, 4, 6, 6), ints(0, 5, 7)
    heads = tree_arrays.joined_heads(searched, sentences)
    assert heads.tolist() == [1, 1, 1, 2, 1, 6, 6]
    deps, above = tree_arrays.arcs_of(heads)
    assert deps.tolist() == [0, 2, 3, 4, 5] and above.tolist() == [1, 1, 2, 1, 6]
    labels = tree_arrays.filled_labels(ints(-1, 0, -1, 2, -1, -1, -1), deps, np.arange(5) % 2)
    assert labels.tolist() == [0, -1, 1, 2, 1, 0, -1]
    lifted = tree_arrays.lifted_pieces(
        ints(0, 2, 4, 5, 7), heads, searched, labels, np.array([True, True, False])
    )
    assert lifted == [(0, 2), (5, 7)]
    masses = np.array([0.25, 0.5, 0.125, 0.75, 0.75], np.float32)
    found = tree_arrays.chosen_masses(ints(0, 0, 0, 1, 1), ints(1, 0, 1, 1, 1), masses, ints(1, 1))
    assert found.tolist() == [0.375, 1]


def test_the_table_of_factors(chance):
    tag_table, projected, others = (
        floats(chance, 4, 16),
        floats(chance, 2, 16),
        floats(chance, 3, 8),
    )
    tags, words = ints(2, 0, 1), ints(0, 0, 1)
    for own, added in ((projected, projected[words]), (None, 0)):
        nodes = np.vstack([tag_table[-1], tag_table[tags] + added])
        expected = np.vstack([nodes.reshape(-1, 8), others])
        assert np.array_equal(factor_table(tag_table, tags, words, own, others), expected)
    with pytest.raises(IndexError):
        factor_table(tag_table, tags, words + 1, projected, others)


def test_the_scores_share_out_the_priors_of_trained_senses(chance):
    labels = chance.integers(-2, 3, (30, 5)).clip(-1).astype(np.int32)
    priors, scores = 4 * floats(chance, 30, 5), 9 * floats(chance, 30, 5)
    labels[::3, 2:], priors[::3, 2:] = -1, NO_CANDIDATE
    candidates = Candidates(labels, priors, None)
    share = (softmax(priors) * (labels >= 0)).sum(axis=1, keepdims=True)
    trained = share * softmax(candidates.trained_logits(scores))
    expected = np.where(labels >= 0, trained, softmax(priors))
    np.testing.assert_allclose(candidates.probabilities(scores), expected, atol=1e-5)


def test_distance_steps_never_change():
    distances = np.arange(-30, 31)
    steps = np.searchsorted([1, 2, 3, 4, 6, 9, 14, 22], abs(distances), "right")
    assert np.array_equal(role_rows.distance_steps(distances), np.sign(distances) * steps + 8)


def test_rivals_and_what_they_are_granted(chance):
    scores, starts = floats(chance, 20, 3), ints(0, 0, 9, 20)
    scores[4, 0], scores[5] = np.nan, 1
    rows, firsts, kept = role_rows.rival_rows(scores, starts)
    assert np.array_equal(rows, np.flatnonzero(scores.argmax(axis=1) | np.isnan(scores[:, 0])))
    assert np.array_equal(firsts, rows.searchsorted(starts))
    assert np.array_equal(kept, scores[rows], equal_nan=True)
    columns = chance.integers(0, 3, len(rows)).astype(np.int32)
    (granted,) = columns.nonzero()
    expected = rows[granted], columns[granted], kept[granted, columns[granted]]
    assert all(map(np.array_equal, role_rows.granted_rows(rows, columns, kept), expected))


def test_the_best_class_of_a_tag(chance):
    scores, class_tags = floats(chance, 30, 9), chance.integers(0, 3, 9).astype(np.uint64)
    tags = chance.integers(0, 4, 30).astype(np.uint64)
    expected = (scores + 100 * (tags[:, None] == class_tags)).argmax(axis=1)
    assert np.array_equal(best_of_tag(scores, tags, class_tags), expected)


def options(texts, *rows):
    return tuple(texts), np.array(rows, np.uint64).tobytes()


@pytest.fixture
def choices():
    shared = [
        options("ab", [1, 1 << 5, 0], [0, 0, 1 << 5 | 1 << 6]),
        options("c", [0, 0, 0]),
        options("def", [0, 0, 0], [2, 0, 0], [0, 0, 0]),
    ]
    return Choices(shared, ints(2, 1, 0, 0))


def test_the_lexicon_speaks_only_where_the_treebank_is_silent(choices):
    assert choices.doubtful.tolist() == [0, 2, 3]
    assert choices.starts(choices.doubtful).tolist() == [0, 3, 5, 7]
    owners, evidence, priors = choices.described(choices.doubtful, np.array([5, 5, 69, 6], "u8"))
    assert owners[:, 0].tolist() == [0, 0, 0, 1, 1, 2, 2]
    assert evidence[:, 0].tolist() == [0, 2, 0, 1, 0, 1, 0]
    assert priors.tolist() == [0, 2, 0, 1 + 3, 0, 1, 10]
    assert choices.matches(ints(0, 2), ["e", "x"]).tolist() == [False, True, False, False, False]


def test_a_guess_votes_only_on_close_choices(choices):
    def guess(words):
        assert words.tolist() == [0, 3]
        return ["f", "a"], np.array([0.9, 0.1], np.float32)

    scores = np.array([0, 5, 4, 3, 0, 0, 1], np.float32)
    for arguments, expected in (((), "dcaa"), ((scores,), "ecab"), ((scores, guess, 1.5), "fcab")):
        assert "".join(choices.texts[row] for row in choices.best(*arguments)) == expected


def test_a_words_context(chance):
    forms, types, starts = ["Owls", "hunt", "a"], ints(0, 1, 2, 1, 1, 0, 2), offsets([4, 1, 2])
    tags = chance.integers(1, 99, (7, 4)).astype(np.uint64)
    table = FormCache(KnownLemmas()).look_up(forms, None, types).context(tags, starts)
    expected = []
    for start, end in pairwise(starts):
        texts = [forms[number] for number in types[start:end]]
        around = [(0, 0), *((hash_string(text.lower()), case_of(text)) for text in texts), (0, 0)]
        following = [*tags[start:end, 1].tolist(), 0, 0]
        for i, text in enumerate(texts):
            endings = [hash_string(text.lower()[-n:]) for n in (2, 3, 4)]
            neighbours = [*around[i], *around[i + 2], *following[i + 1 : i + 3]]
            expected.append([*around[i + 1], *endings, len(text), *neighbours, *tags[start + i]])
    assert table.shape[1] == len(CONTEXT) and table.tolist() == expected


def test_a_role_is_a_relation_with_the_heads_tag():
    table = np.array([[1, 20, 3, 400, 2], [0, 0, 0, 0, -1], [5, 60, 7, 800, 0]]).view(np.uint64)
    assert tags_with_roles(table, ints(0, 2)).tolist() == [[1, 20, 3, 460], [5, 60, 7, 860]]
