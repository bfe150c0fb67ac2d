import io
import pickle
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from thinc.api import Model

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._features.lexicon import Lexicon, lexicon_keys
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._more_data.lexicons import count_lexicon

ABSENT, LF, MF, HF = range(4)


def tree(text, *heads):
    return replace(Sentence.from_words(text.split()), heads=heads)


def look_up(counts, *record):
    """The count and band of a record written as in the paper: the words in order, then L or R."""
    *words, side = record
    keys = [np.zeros(1, np.uint64) if word is None else lexicon_keys([word]) for word in words]
    head, *sibling, dep = keys if side == "L" else keys[::-1]
    last = np.array([side == "R"], np.uint8)
    return tuple(counts.look_up(head, sibling[0] if sibling else None, dep, last)[0].tolist())


def records(sentence):
    forms = sentence.forms
    for head, word in enumerate(forms):
        children = [dep for dep, h in enumerate(sentence.heads) if h == head + 1]
        left = [forms[dep] for dep in reversed(children) if dep < head]
        right = [forms[dep] for dep in children if dep > head]
        for inner, dep in zip([None, *left], left):
            yield from [(dep, word, "R"), (dep, inner, word, "R")]
        for inner, dep in zip([None, *right], right):
            yield from [(word, dep, "L"), (word, inner, dep, "L")]


def random_trees(number):
    chance = random.Random(0)
    for _ in range(number):
        order = chance.sample(range(1, 7), 6)
        heads = {word: chance.choice(order[:n] or [0]) for n, word in enumerate(order)}
        yield tree(" ".join(chance.choices("abcdefgh", k=6)), *(heads[n] for n in range(1, 7)))


BIRD = tree("I see a fine bird", 2, 0, 5, 5, 2)


def test_a_worked_case():
    lexicon = count_lexicon([BIRD])
    assert len(lexicon.bigrams) == len(lexicon.trigrams) == 4
    for record in [("A", "bird", "R"), ("see", "bird", "L"), ("a", "fine", "bird", "R")]:
        assert look_up(lexicon.counts, *record) == (1, LF)
    for record in [("bird", "a", "L"), ("a", "bird", "L"), ("a", None, "bird", "R")]:
        assert look_up(lexicon.counts, *record) == (0, ABSENT)


def test_counts_equal_plain_counting_across_batches():
    sentences = list(random_trees(2500))
    expected = Counter(record for sentence in sentences for record in records(sentence))
    lexicon = count_lexicon(iter(sentences))
    assert len(lexicon) == len(expected)
    assert {record: look_up(lexicon.counts, *record)[0] for record in expected} == expected


def test_bands_are_the_top_tenth_and_fifth():
    lexicon = count_lexicon(tree(f"w{n} x", 2, 0) for n in range(1, 21) for _ in range(n))
    bands = [look_up(lexicon.counts, f"w{n}", "x", "R")[1] for n in range(21)]
    assert bands == [ABSENT] + [LF] * 16 + [MF] * 2 + [HF] * 2


def test_leaving_a_sentence_out_equals_never_counting_it():
    others = list(random_trees(50))
    own = tree("a b c d e f", 2, 0, 2, 2, 6, 2)
    misparsed = replace(own, heads=(0, 1, 2, 3, 4, 5))
    counts = count_lexicon([own, *others, misparsed]).counts_without(lexicon_keys(own.forms))
    never = count_lexicon(others)
    for record in [*records(own), *records(misparsed)]:
        assert look_up(counts, *record)[0] == look_up(never.counts, *record)[0]
    assert never.counts_without(lexicon_keys(own.forms)) is never.counts


def test_a_full_table_keeps_the_frequent(caplog):
    rare = [tree(f"w{n} x", 2, 0) for n in range(3000)]
    lexicon = count_lexicon([BIRD, BIRD, *rare, BIRD], max_entries=50)
    assert len(lexicon.bigrams) == 50 and "--max-entries" in caplog.text
    assert look_up(lexicon.counts, "a", "bird", "R")[0] == 3
    assert len(count_lexicon([BIRD, BIRD, *rare], min_count=2).bigrams) == 4


def test_a_model_saves_and_pickles_the_entries_alone():
    def model(lexicon):
        return Model("holder", lambda *_: None, attrs={"lexicon": lexicon})

    saved = model(count_lexicon([BIRD]))
    loaded = model(Lexicon()).from_bytes(saved.to_bytes())
    for lexicon in loaded.attrs["lexicon"], pickle.loads(pickle.dumps(saved.attrs["lexicon"])):
        assert look_up(lexicon.counts, "a", "bird", "R") == (1, LF)
        assert not len(lexicon.heads)
    assert not Lexicon() and look_up(Lexicon().counts, "a", "bird", "R") == (0, ABSENT)


def test_damage_is_refused_or_harmless(tmp_path):
    stream, path = io.BytesIO(), tmp_path / "lexicon"
    count_lexicon([BIRD]).write(stream)
    data = stream.getvalue()
    for place in range(len(data)):
        path.write_bytes(data[:place])
        with pytest.raises(GraphdepError, match="not a lexicon|damaged"):
            Lexicon.from_disk(path)
        path.write_bytes(data[:place] + bytes([data[place] ^ 0x55]) + data[place + 1 :])
        try:
            assert look_up(Lexicon.from_disk(path).counts, "a", "bird", "R") == (1, LF)
        except GraphdepError as error:
            assert str(path) in str(error)


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    np.savez(tmp_path / "later.npz", graphdep_lexicon=2)
    with pytest.raises(GraphdepError, match="format 2.*upgrade"):
        Lexicon.from_disk(tmp_path / "later.npz")
