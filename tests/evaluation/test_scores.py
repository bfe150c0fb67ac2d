import io
import random
from dataclasses import replace
from itertools import islice, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from udtools import udeval

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.senses import sense_key
from spacy_graphdep._evaluation.pairing import Treebank
from spacy_graphdep._evaluation.report import as_object
from spacy_graphdep._evaluation.scoring import score
from spacy_graphdep._evaluation.statistics import count_crossing_arcs
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Multiword, Sentence
from tests.formats import strategies
from tests.formats.samples import CONLL09, CONLLU, UP, UP_OTHER, read, write

OFFICIAL_NAMES = {
    **{name.lower(): name for name in ("Tokens", "Sentences", "Words", "UPOS", "XPOS", "Lemmas")},
    **{name.lower(): name for name in ("UAS", "LAS", "CLAS", "MLAS", "BLEX")},
    **{"feats": "UFeats", "all_tags": "AllTags"},
}


def scored(*files, **options):
    gold, *systems = (
        Treebank(f"file{index}", iter(read(file) if isinstance(file, str) else file))
        for index, file in enumerate(files)
    )
    return score(gold, systems, **options)


def figures(*files, **options):
    return as_object(scored(*files, **options))


def assert_equals_udtools(gold, system):
    official = udeval.evaluate(
        *(udeval.load_conllu(io.StringIO(write(s, "conllu")), "", {}) for s in (gold, system))
    )
    measures = scored(gold, system).tallies[0].measures
    for ours, theirs in OFFICIAL_NAMES.items():
        counts, expected = measures[ours], official[theirs]
        assert (counts.correct, counts.gold, counts.system) == (
            (expected.correct, expected.gold_total, expected.system_total)
        ), ours


def random_analysis(text, rng):
    """Any sentences, tokens, multiword tokens and trees over the text."""

    def pieces(text, chance):
        cuts = [0, *(i for i in range(1, len(text)) if rng.random() < chance), len(text)]
        return [text[start:end] for start, end in zip(cuts, cuts[1:])]

    for stretch in pieces(text, 0.15):
        forms, multiwords = [], []
        for token in pieces(stretch, 0.6):
            words = rng.choices(["a", "B", "ab"], k=rng.randint(2, 3))
            if rng.random() < 0.3:
                multiwords.append(Multiword(len(forms), len(forms) + len(words), token))
                forms += words
            else:
                forms.append(" ".join(token) if rng.random() < 0.1 else token)
        size = len(forms)
        yield replace(
            Sentence.from_words(forms),
            lemmas=rng.choices(["x", "y", "_"], k=size),
            upos=rng.choices(["NOUN", "VERB"], [9, 1], k=size),
            xpos=rng.choices(["N", "_"], k=size),
            feats=rng.choices(["_", "Typo=Yes", "Case=Nom"], [5, 5, 1], k=size),
            heads=[rng.randint(max(word - 1, 1), word) if word else 0 for word in range(size)],
            deprels=["root", *rng.choices(["obl", "obl:tmod", "det", "punct"], k=size - 1)],
            multiwords=multiwords,
        )


def test_any_tokenisation_scores_as_in_udtools():
    rng = random.Random(0)
    for _ in range(400):
        text = "".join(rng.choices("ab", k=rng.randint(1, 25)))
        assert_equals_udtools(list(random_analysis(text, rng)), list(random_analysis(text, rng)))


def test_real_treebank_scores_as_in_udtools(data_dir):
    rng = random.Random(0)
    gold = list(islice(read_sentences(data_dir / "de_gsd" / "dev.conllu"), 200))
    system = []
    for sentence in gold:
        if sentence.multiwords:  # left unsplit, as a tokenizer would
            forms = [token.form for token in sentence.tokens()]
            sentence = replace(Sentence.from_words(forms), heads=range(len(forms)))
        labels = [rng.choices([label, "obj", "det"], [8, 1, 1])[0] for label in sentence.deprels]
        system.append(replace(sentence, deprels=labels))
    assert_equals_udtools(gold, system)


def test_figures_of_the_conll_2009_scorer(cases_dir):
    files = (read_sentences(cases_dir / "scorers" / f"{n}.conll09") for n in ("gold", "system"))
    expected = {
        **{"las": 84.39, "uas": 89.63, "labelled_complete_match": 22.00, "macro_f1": 83.39},
        **{"semantic_precision": 84.48, "semantic_recall": 80.37, "semantic_f1": 82.37},
        **{"semantic_unlabelled_f1": 91.82, "proposition_f1": 56.50},
    }
    found = figures(*files)
    assert {key: found[key] for key in expected} == expected


def test_worked_semantic_case():
    # Gold: 2 senses and 3 arguments. The system has a wrong sense and a wrong role, and
    # predicates in the sentence without any, and in the one that nobody annotated.
    system = UP.replace("want.01", "wish.1").replace("give_up.07", "give_up.08")
    system = system.replace("ARG0\tARG0", "ARG0\tARG2").replace("\tC-V", "\t_")
    system = system.replace("JJ\t_\t0\troot\t_\t_\t_", "JJ\t_\t0\troot\t_\t_\tnice.01\tV")
    sentences = read(system)
    sentences[2].frames = sentences[1].frames
    found = figures(UP, sentences)
    assert (found["semantic_precision"], found["semantic_recall"]) == (50, 60)
    assert (found["predicate_f1"], found["sense_accuracy"], found["proposition_f1"]) == (80, 50, 40)
    assert (found["role.ARG0.precision"], found["role.ARG0.recall"]) == (100, 50)
    assert found["macro_f1"] == round(2 * 75 * 80 / 155, 2)
    assert not any("C-V" in key for key in found)


@pytest.mark.parametrize(
    "first, second, same",
    [
        ("give.01", "gift.1", True),
        ("give.01", "give.10", False),
        ("ir.a2", "ser.a2", True),
        ("a.b.01", "c.b.01", False),
        ("v-w3f1", "v-w4f1", False),
    ],
)
def test_senses(first, second, same):
    assert (sense_key(first) == sense_key(second)) == same


def test_each_role_of_a_cell_counts():
    assert figures(CONLL09, CONLL09.replace("A0|A1", "A1"))["semantic_recall"] == 83.33


def test_the_order_of_features_does_not_count():
    row = "1\tel\tel\t_\td\t_\t{}\t_\t0\t_\tsentence\t_\t_\t_\n\n"
    assert figures(row.format("num=s|gen=m"), row.format("gen=m|num=s"))["feats"] == 100
    assert figures(row.format("num=s|gen=m"), row.format("gen=f|num=s"))["feats"] == 0


def test_subtypes_count_only_under_conll_2009_rules():
    system = UP.replace("compound:prt", "compound")
    assert figures(UP, system)["las"] == 100
    assert figures(write(read(UP), "conll09"), system)["las"] == 87.5


def test_punctuation_roots_and_complete_match():
    system = CONLLU.replace("4\tpunct", "6\tpunct").replace("2\tconj\t", "2\tobj\t")
    found, without = figures(CONLLU, system), figures(CONLLU, system, punctuation=False)
    assert (found["uas"], found["las"], found["complete_match"]) == (92.31, 84.62, 50)
    assert (without["uas"], without["las"], without["complete_match"]) == (100, 90.91, 100)
    assert (found["labelled_complete_match"], without["labelled_complete_match"]) == (0, 50)
    assert (found["relation.obj.precision"], found["relation.obj.recall"]) == (66.67, 100)
    moved = CONLLU.replace("2\tnsubj", "0\troot").replace("Pres\t0\troot", "Pres\t1\tdep")
    assert (found["root_accuracy"], figures(CONLLU, moved)["root_accuracy"]) == (100, 50)
    in_2009 = write(read(CONLLU), "conll09")
    assert figures(in_2009, system, punctuation=False)["las"] == 90.91


def test_only_the_layers_of_both_files_are_scored():
    trees_only = [replace(sentence, frames=None) for sentence in read(UP)]
    assert "semantic_f1" not in figures(UP, trees_only) | figures(trees_only, UP)
    words_only = [Sentence.from_words(sentence.forms) for sentence in read(UP)]
    assert set(figures(UP, words_only)) == {"tokens", "sentences", "words"}
    assert figures([], []) == {}


def test_unknown_gold_heads_are_not_scored():
    assert figures(CONLLU.replace("4\tpunct", "_\t_"), CONLLU)["las"] == 100


def test_a_format_without_multiword_tokens_still_matches():
    assert figures(UP_OTHER, write(read(UP_OTHER), "conll09"))["las"] == 100
    assert figures(read(write(read(UP_OTHER), "spacy")), UP_OTHER)["las"] == 100


@pytest.mark.parametrize("format", ["conllu", "conll09"])
def test_other_text_is_refused_with_the_first_sentence_that_differs(format):
    gold = write(read(CONLLU), format)
    with pytest.raises(GraphdepError, match="sample:15: .* at sentence 2, 'Al likes tea .*'pie"):
        figures(gold, CONLLU.replace("3\ttea", "3\tpie"))
    with pytest.raises(GraphdepError, match="at sentence 2: file1 ends before .*'Al likes"):
        figures(gold, read(CONLLU)[:1])
    with pytest.raises(GraphdepError, match="file0 ends before .Zoë did"):
        figures(gold, CONLLU * 2)
    with pytest.raises(GraphdepError, match="at sentence 1: file1 ends before"):
        figures(gold, [])


def test_p_value_is_near_that_of_every_swap():
    gold = read(CONLLU)[:1] * 8

    def with_errors(numbers):
        return [
            replace(sentence, upos=("X",) * number + sentence.upos[number:])
            for sentence, number in zip(gold, numbers)
        ]

    first, second = (0, 1, 0, 2, 0, 1, 3, 0), (2, 1, 3, 1, 1, 4, 2, 1)
    gaps = [a - b for a, b in zip(first, second)]
    swapped = [sum(s * gap for s, gap in zip(signs, gaps)) for signs in product((1, -1), repeat=8)]
    exact = sum(abs(gap) >= abs(sum(gaps)) for gap in swapped) / len(swapped)
    files = gold, with_errors(first), with_errors(second)
    found = figures(*files)
    assert found["p_value.upos"] == pytest.approx(exact, abs=0.015)
    assert (found["upos"], found["against.upos"], found["p_value.las"]) == (87.5, 73.21, 1)
    assert found == figures(*files) != figures(*files, seed=1)


def test_against_a_system_with_other_tokens():
    rng = random.Random(1)
    gold, first, second = (list(random_analysis("abba" * 40, rng)) for _ in range(3))
    found = figures(gold, first, second, trials=50)
    assert found["las"] == figures(gold, first)["las"]
    assert found["against.las"] == figures(gold, second)["las"]


@settings(max_examples=60)
@given(st.integers(1, 9).flatmap(strategies.trees))
def test_crossing_arcs_by_definition(heads):
    def dominates(head, word):
        return word == head or word != 0 and dominates(head, heads[word - 1])

    assert count_crossing_arcs(heads) == sum(
        not all(dominates(head, between) for between in range(min(word, head) + 1, max(word, head)))
        for word, head in enumerate(heads, 1)
    )
