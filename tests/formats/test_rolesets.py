"""Frame files in the layouts of version 3.1 and of later ones. The samples are model-written."""

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats.roleset_examples import read_examples
from spacy_graphdep._formats.rolesets import read_rolesets

FILE = """<frameset><predicate lemma="mop_up"><roleset id="mop_up.02" name="soak  away">
<aliases><alias pos="v">mop_up</alias></aliases>
<roles><role n="0" f="pag" descr="cleaner"/><role n="1" f="PPT" descr="spill"/></roles>
{}
</roleset><roleset id="mop_up.03" name="finish"/></predicate></frameset>"""
OLDER = """<example name="a"><inflection tense="past"/>
<text>[Mr. Oak]-1 didn't try [*-1]to mop the tea up, sadly.</text>
<arg f="" n="0">[*-1]</arg><rel f="">[ mop] [ up]</rel><arg f="" n="1">the tea</arg>
<arg f="adv" n="m">sadly</arg></example>"""
NEWER = """<example name="a"><text>Mr. Oak did n't try to mop the tea up , sadly .</text><propbank>
<rel relloc="6 9">mop up</rel><arg type="ARG0" start="0" end="1">Mr. Oak</arg>
<arg type="ARG1" start="7" end="8">the tea</arg>
<arg type="ARGM-ADV" start="11" end="11">sadly</arg></propbank></example>"""


def example(text, rest=""):
    (found,) = read_examples(f"<example><text>{text}</text>{rest}</example>".encode())
    return found


@pytest.mark.parametrize("markup", [OLDER, NEWER])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_both_layouts_say_the_same(tmp_path, markup, encoding):
    (tmp_path / "mop.xml").write_text(FILE.format(markup), encoding)
    first, second = read_rolesets(tmp_path)
    assert (first.definition, first.aliases) == ("soak away", [("mop_up", "v")])
    assert first.roles == {"0": ("cleaner", "PAG"), "1": ("spill", "PPT")}
    (found,) = first.examples()
    assert " ".join(found.words) == "Mr. Oak did n't try to mop the tea up , sadly ."
    assert found.predicate == (6, 9)
    assert found.arguments == (("ARG0", (0, 2)), ("ARG1", (7, 9)), ("ARGM-ADV", (11, 12)))
    assert second.examples() == [] and second.aliases == [("mop_up", "")]


def test_a_declared_encoding_holds_for_the_examples_too(tmp_path):
    content = '<?xml version="1.0" encoding="ISO-8859-1"?>' + FILE.format(OLDER)
    (tmp_path / "mop.xml").write_text(content.replace("tea", "café"), "latin-1")
    assert "café" in read_rolesets(tmp_path)[0].examples()[0].words


def test_a_fault_after_an_example_is_found_on_its_own_line(tmp_path):
    (tmp_path / "mop.xml").write_text(FILE.format(OLDER) + "\n<")
    with pytest.raises(GraphdepError, match="line 9"):
        read_rolesets(tmp_path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Who-1 said [0] it was *trace*-2 sold *T*-1?", "Who said it was sold ?"),
        ("``It's $1,200.50 *U* at A&amp;P,'' I-1 said.", '" It \'s $ 1,200.50 at A&P , " I said .'),
        ("The U.S. sent an F-4 to Rome.", "The U.S. sent an F - 4 to Rome ."),
        ("She didn’t see the cafe\u0301", "She did n't see the café"),
        ("他 买 了 *pro* 旧船 。", "他 买 了 旧船 。"),
        ("वह किताब पढ़ता है", "वह किताब पढ़ता है"),
    ],
)
def test_traces_go_and_words_are_split(text, words):
    assert " ".join(example(text).words) == words


def test_a_repeated_word_is_told_apart_by_the_arguments():
    found = example("I ran home and then Sue ran off", '<arg n="0">Sue</arg><rel>ran</rel>')
    assert found.predicate == (6,)


def test_what_is_not_in_the_text_is_not_guessed():
    assert example("Sue ran", "<rel>walked</rel>").predicate == ()
    assert example("Sue ran", '<rel relloc="0">ran</rel>').predicate == ()
    assert example("Sue ran", '<rel>ran</rel><arg n="0">Su</arg>').arguments == (("ARG0", None),)


@pytest.mark.parametrize(("name", "size"), [("frames-3.1", 10_687), ("frames", 11_000)])
def test_the_published_files(data_dir, name, size):
    rolesets = read_rolesets(data_dir / "propbank" / f"{name}.tar.gz")
    examples = [example for roleset in rolesets[::20] for example in roleset.examples()]
    assert len(rolesets) >= size and len(examples) > 1000
    assert sum(bool(example.predicate) for example in examples) > 0.95 * len(examples)
