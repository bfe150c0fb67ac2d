"""Universal Propositions 2.0, and its join with a treebank. The sentences are model-labelled."""

import json
import re
from pathlib import Path

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats.joining import as_lesson, join_roles
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.reading import read_role_file, read_sentences
from spacy_graphdep._formats.sentence import Sentence
from tests.cli.conftest import graphdep  # noqa: F401

from .samples import read, tabbed, write

TREEBANK = tabbed("""
# sent_id = a-1
# text = Ana Reis mora no Porto
1 | Ana | Ana | PROPN | _ | _ | 3 | nsubj | _ | _
2 | Reis | Reis | PROPN | _ | _ | 1 | flat:name | _ | _
3 | mora | morar | VERB | _ | _ | 0 | root | _ | _
4-5 | no | _ | _ | _ | _ | _ | _ | _ | _
4 | em | em | ADP | _ | _ | 6 | case | _ | _
5 | o | o | DET | _ | _ | 6 | det | _ | _
6 | Porto | Porto | PROPN | _ | _ | 3 | obl | _ | _

# sent_id = a-2
# text = Já chove
1 | Já | já | ADV | _ | _ | 2 | advmod | _ | _
2 | chove | chover | VERB | _ | _ | 0 | root | _ | _

# sent_id = a-3
# text = Eles saíram
1 | Eles | ele | PRON | _ | _ | 2 | nsubj | _ | _
2 | saíram | sair | VERB | _ | _ | 0 | root | _ | _
""")
HEADER = "# global.columns = ID UP:PRED UP:ARGHEADS UP:ARGSPANS\n"
ROLES = HEADER + tabbed("""
# sent_id = a-1
# text = Ana Re..........
1 | _ | _ | _
2 | _ | _ | _
3 | live.01 | AM-LOC:6|A0:2 | A0:1-2|AM-LOC:4-5
4-5 | _ | _ | _
4 | _ | _ | _
5 | _ | _ | _
6 | _ | _ | _

# sent_id = a-2
# text = Já cho..........
1 | _ | _ | _
2 | _ | _ | _

# sent_id = a-3
# text = Eles s..........
1 | _ | _ | _
2 | leave.11 | A0:1 | A0:1-1
""")
FRAMES = [
    [(2, "live.01", [("A0", 1, (0, 2)), ("AM-LOC", 5, None)])],
    [],
    [(1, "leave.11", [("A0", 0, (0, 1))])],
]


def frames_of(sentences):
    return [
        s.frames and [(*f[:2], [argument[:3] for argument in f.arguments]) for f in s.frames]
        for s in sentences
    ]


def joined(treebank=TREEBANK, roles=ROLES):
    return list(join_roles(read(roles, stand_off=True), read(treebank)))


def without_ids(text):
    return re.sub("# sent_id.*\n", "", text)


@pytest.fixture
def files(graphdep):  # noqa: F811
    Path("pt").mkdir()
    Path("pt/a.conllu").write_text(TREEBANK, "utf-8")
    Path("pt/a.conllup").write_text(ROLES, "utf-8")
    return graphdep


@pytest.mark.parametrize(
    "text", [ROLES, ROLES.removeprefix(HEADER), ROLES.replace("\t", "  "), "\ufeff" + ROLES]
)
def test_reading(text):
    sentences = read(text, stand_off=True)
    assert frames_of(sentences) == FRAMES
    assert {(s.origin.format, s.comment("propbank")) for s in sentences} == {("conllup", "some")}


def test_the_header_names_the_columns():
    merged = "# global.columns = ID FORM HEAD UP:ARGHEADS UP:PRED\n"
    (sentence,) = read(merged + tabbed("1 | Eles | 2 | _ | _\n2 | saem | 0 | A0:1 | leave.11\n"))
    assert (sentence.forms, sentence.heads) == (("Eles", "saem"), (2, 0))
    assert frames_of([sentence]) == [[(1, "leave.11", [("A0", 0, None)])]]
    plain = "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n" + TREEBANK
    assert read(plain)[0].origin.format == "conllu"
    with pytest.raises(GraphdepError, match="lacks UP:PRED"):
        read(plain, "conllup")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("A0:2", "A0", ":6: cannot read the argument 'A0'; write it as A0:2"),
        ("A0:2", "A0:7", ":6: 'A0:7' is out of range"),
        ("A0:1-2", "A0:0-2", ":6: 'A0:0-2' is out of range"),
        ("live.01", "_", ":6: the word has arguments but no sense"),
        ("\tA0:1-1", "", ":20: expected 4 columns"),
    ],
)
def test_faults(old, new, message):
    with pytest.raises(GraphdepError, match=message):
        read(ROLES.replace(old, new), stand_off=True)


def test_sentences_pair_by_id_or_else_in_order(caplog):
    backwards = "".join(f"{block}\n\n" for block in TREEBANK.strip().split("\n\n")[::-1])
    assert frames_of(joined(backwards)) == FRAMES[::-1]
    assert frames_of(joined(without_ids(TREEBANK))) == FRAMES and not caplog.text
    assert frames_of(joined(without_ids(TREEBANK).split("\n\n", 1)[1])) == FRAMES[1:]
    assert "left out 1 sentence that the treebank lacks" in caplog.text


@pytest.mark.parametrize(
    ("old", "new"),
    [("Ana Re", "Eva Re"), ("\n6\t_\t_\t_", ""), ("a-1", "b-1"), ("4-5\t_\t_\t_\n4", "4")],
)
def test_a_sentence_with_other_words_is_left_unannotated(old, new, caplog):
    roles = ROLES.replace("AM-LOC:6|", "").replace(old, new)
    if old.startswith("4-5"):
        roles = roles.replace("\n5\t", "\n5-6\t_\t_\t_\n5\t")
    sentences = joined(roles=roles)
    assert frames_of(sentences) == [None, *FRAMES[1:]] and sentences[0].marked_unannotated
    assert "left 1 sentence of 3 unannotated" in caplog.text


def test_another_treebank_is_refused():
    with pytest.raises(GraphdepError, match="its sentences are not those of"):
        joined(without_ids(TREEBANK), ROLES.replace("Ana", "Eva").replace("Eles", "Elas"))


@pytest.mark.parametrize(("words", "pairs"), [("学生 看 书", True), ("老师 买 书", False)])
def test_chinese_pairs_with_its_other_script(words, pairs):
    block = "# sent_id = {}\n# text = {}..........\n1 _ _ _\n2 see.01 _ _\n3 _ _ _\n\n"
    roles = read(block.format(1, "學生看書") + block.format(2, "我看他"), stand_off=True)
    trees = [Sentence.from_words(each.split()) for each in (words, "我 看 他")]
    assert bool(next(join_roles(roles, trees)).frames) == pairs


def test_a_lesson_has_no_spans_and_roles_on_the_heads_of_names():
    (lesson,) = frames_of(map(as_lesson, joined()[:1]))
    assert lesson == [(2, "live.01", [("A0", 0, None), ("AM-LOC", 5, None)])]


@pytest.mark.parametrize("format", ["conllu", "json", "spacy"])
def test_other_formats_keep_that_only_some_predicates_are_listed(format):
    first = read(write(joined(), format))[0]
    assert first.comment("propbank") == "some" and first.frames[0].sense == "live.01"


def test_convert(files):
    assert "--trees FILE" in files("convert pt/a.conllup").refusal()
    for source in ("pt/a.conllup", "pt"):
        assert frames_of(read(files(f"convert {source} --trees pt/a.conllu").out)) == FRAMES
    folder = files("convert pt")
    assert folder.out == TREEBANK and "passed over 1 conllup file" in folder.err
    with pytest.raises(GraphdepError, match="is no conllup file"):
        read_role_file("pt/a.conllu", ReadOptions())


def test_check(files):
    alone = files("check pt/a.conllup")
    assert alone.status == 0 and "2, with 2 senses" in alone.out and "UPOS" not in alone.out
    Path("changed").write_text(TREEBANK.replace("Eles", "Elas"), "utf-8")
    both = files("check pt/a.conllup --trees changed")
    assert "UPOS" in both.out and "left 1 sentence of 3 unannotated" in both.err


@pytest.mark.parametrize("trees", ["", "--trees pt/a.conllu"])
def test_evaluate_scores_only_the_listed_predicates(files, trees):
    found = ROLES.replace("2\t_\t_\t_\n\n", "2\train.01\t_\t_\n\n").replace("leave.11", "_")
    Path("system").write_text(write(joined(roles=found.replace("A0:1\tA0:1-1", "_\t_")), "conllu"))
    result = files(f"evaluate pt/a.conllup system --json {trees}")
    scores = json.loads(result.out)
    assert (scores["semantic_precision"], scores["semantic_recall"]) == (100, 60)
    assert ("las" in scores) == bool(trees) and "lists only some predicates" in result.err


@pytest.mark.parametrize(
    ("treebank", "left"), [("pt_bosque/dev.conllu.gz", 0), ("zh_gsd/dev.conllu", 5)]
)
def test_the_published_files(data_dir, treebank, left):
    roles = read_role_file((data_dir / treebank).with_name("dev.conllup.gz"), ReadOptions())
    sentences = list(join_roles(roles, read_sentences(data_dir / treebank)))
    assert sum(sentence.frames is None for sentence in sentences) <= left
    tags = [s.upos[frame.predicate] for s in sentences for frame in s.frames or ()]
    assert tags.count("VERB") > 0.95 * len(tags) > 500
