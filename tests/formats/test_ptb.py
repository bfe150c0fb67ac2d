import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.heads import choose_head_rules
from spacy_graphdep._evaluation.pairing import Treebank
from spacy_graphdep._evaluation.report import as_object
from spacy_graphdep._evaluation.scoring import score
from spacy_graphdep._formats.ptb import join_brackets, with_dependencies
from spacy_graphdep._formats.reading import read_sentences
from tests import phrases, tiny

from .samples import read, write
from .test_as_saved import VARIANTS

TREE = "(S (NP (NNS Owls)) (VP (VBP hunt) (PP (IN at) (NP (NN night)))) (. .))"
MERGED = """\
*x* A header of the corpus *x*

( (S
    (NP-SBJ-1 (NNS Owls) )
    (VP (VBP like)
      (S (NP-SBJ (-NONE- *-1) )
        (VP (TO to) (VP (VB hunt)))))
    (PRN=2 (-LRB- -LRB-) (NN
       mouse(s)) (SYM 1\\/2) (NFP :-RRB-) (-RRB- -RRB-))
    (. .) ))
( (FRAG (UH Olé) ))
"""


def figures(gold, system):
    files = (Treebank("file", iter(read(t) if isinstance(t, str) else t)) for t in (gold, system))
    return as_object(score(next(files), list(files)))


@pytest.mark.parametrize("form", ["{}", "({})", "( {} )", "(TOP {})", "(ROOT\n  {})"])
def test_any_wrapper_gives_the_same_tree(form):
    assert write(read(form.format(TREE) * 2), "ptb") == f"(TOP {TREE})\n" * 2


def test_a_tree_as_treebanks_have_it():
    first, second = read(MERGED)
    assert first.forms == ("Owls", "like", "to", "hunt", "(", "mouse(s)", "1/2", ":)", ")", ".")
    assert [tuple(bracket) for bracket in first.brackets] == [
        *[("S", 0, 10), ("NP-SBJ-1", 0, 1), ("VP", 1, 4), ("S", 2, 4)],
        *[("VP", 2, 4), ("VP", 3, 4), ("PRN=2", 4, 9)],
    ]
    assert (first.origin.line, second.origin.line, second.xpos) == (3, 11, ("UH",))
    written = write([first, second], "ptb")
    assert "(NP-SBJ (-NONE- *-1))" in written and "(NN mouse-LRB-s-RRB-)" in written
    assert read(written)[0].forms == first.forms


@pytest.mark.parametrize("format", ["ptb", "json", "spacy"])
def test_round_trip(format):
    assert write(read(write(read(phrases.PTB), format)), "ptb") == phrases.PTB


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("text", [MERGED, phrases.PTB], ids=["merged", "a tree a line"])
def test_a_file_as_it_was_saved(text, variant):
    assert read(VARIANTS[variant](text)) == read(text, "ptb")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"(TOP {TREE})\n(TOP {TREE}\n(TOP {TREE})", "sample:2: unbalanced.*lacks 1 closing"),
        (f"(TOP {TREE})\n\n(TOP {TREE}))\n", "sample:3: unbalanced.*one too many"),
        (f"(TOP {TREE})\n(S (NP (DT a)\n (NN b)", "sample:2: unbalanced.*lacks 2 closing"),
        (f"(TOP {TREE})\n(S (NP old owls))", "sample:2: 'old' has no tag"),
        (f"(TOP {TREE}) stray", "sample:1: 'stray' stands outside"),
        ("(TOP (NP (-NONE- *)))", "sample:1: the tree has no words"),
        ("(S " * 500_000 + "(NN a)" + ")" * 500_000, "sample:1: .*nest past the limit of 1,000"),
    ],
    ids=range(7),
)
def test_faults_name_their_line(text, message):
    with pytest.raises(GraphdepError, match=message):
        read(text, "ptb")


def test_a_faulty_tree_can_be_skipped():
    assert len(read(f"(TOP {TREE})\n(TOP {TREE}\n(TOP {TREE})", "ptb", skip_invalid=True)) == 2


def test_the_deepest_tree_needs_no_recursion():
    text = "(TOP " + "(S (NN a) " * 998 + "(NN b)" + ")" * 999 + "\n"
    (sentence,) = read(text)
    assert write([sentence], "ptb") == text and figures(text, text)["bracket_f1"] == 100
    assert with_dependencies(sentence, choose_head_rules("en")).heads.count(0) == 1


@pytest.mark.parametrize(
    ("table", "tree", "heads", "labels"),
    [
        ("en", TREE, (2, 0, 2, 3, 2), "np root pp np punct"),
        ("en", "(NP (DT the) (JJ old) (NN owl) (, ,))", (3, 3, 0, 3), "npmod npmod root punct"),
        (
            "zh",
            "(IP (NP (PN 我)) (VP (ADVP (AD 很)) (VP (VV 喜欢) (NP (NN 茶)))) (PU 。))",
            (3, 3, 0, 3, 3),
            "np advp root np punct",
        ),
    ],
)
def test_head_rules(table, tree, heads, labels):
    sentence = with_dependencies(read(tree)[0], choose_head_rules(None, table))
    assert (sentence.heads, " ".join(sentence.deprels)) == (heads, labels)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_head_rules(tmp_path, encoding):
    path = tmp_path / "rules.txt"
    path.write_text("# Content words\r\nS left VP\r\nPP\tright NP\r\n", encoding)
    assert with_dependencies(read(TREE)[0], choose_head_rules(path)).heads == (2, 0, 4, 2, 2)
    path.write_text("S left VP\nPP middle NP\n", encoding)
    with pytest.raises(GraphdepError, match="rules.txt:2: write"):
        choose_head_rules(path)
    path.write_text("S left V\u200bP\n", encoding)
    with pytest.raises(GraphdepError, match="rules.txt:1: remove the invisible"):
        choose_head_rules(path)
    with pytest.raises(GraphdepError, match="Cannot read the head rules .*nowhere"):
        choose_head_rules(tmp_path / "nowhere")


def test_brackets_join_the_sentences_that_have_their_words(caplog):
    sentences, trees = read(tiny.treebank()), read(phrases.PTB)
    joined = join_brackets(sentences, [trees[3], trees[0], *read("(NP (NN Other))")])
    assert [s.brackets is not None for s in joined] == [True, False, False, True, False, False]
    assert joined[3].brackets == trees[3].brackets and "left out 1 such tree" in caplog.text
    with pytest.raises(GraphdepError, match="sample:2: no sentence .* 5 of the 6 trees"):
        join_brackets(sentences[:1], trees)


def test_what_evalb_leaves_out():
    gold = "(TOP (S (NP-SBJ (NN a) (, ,)) (VP (VB b) (PRT (RP c)) (NP (-NONE- *))) (. .)))"
    same = "(ROOT (S (NP (NN a)) (VP (NN ,) (VB b) (ADVP (RP c)) (. .))))"
    assert figures(gold, same)["bracket_f1"] == 100
    doubled = same.replace("(NP (NN a))", "(NP (NP (NN a)))")
    assert figures(gold, doubled)["bracket_f1"] == pytest.approx(100 * 8 / 9, abs=0.01)


def test_scores_equal_evalbs(cases_dir):
    files = (read_sentences(cases_dir / "scorers" / f"{name}.ptb") for name in ("gold", "system"))
    found = figures(*files)
    names = "bracket_recall", "bracket_precision", "bracket_f1", "bracket_complete_match"
    assert [round(found[name], 2) for name in names] == [82.99, 86.41, 84.67, 14.00]
