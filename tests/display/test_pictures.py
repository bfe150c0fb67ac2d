"""What the page holds. tests/cli/service/test_browser.py checks how it looks."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st

from spacy_graphdep import GraphdepError, render
from spacy_graphdep._annotations.brackets import Bracket
from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.pictures.descent import Descent
from spacy_graphdep._formats.pictures.drawing import LINE_WIDTH
from spacy_graphdep._formats.sentence import Sentence
from tests.display.samples import CHINESE, CROSSING, HEBREW, LONG
from tests.formats import strategies
from tests.formats.samples import write


def sections(page):
    return [ElementTree.fromstring(s) for s in re.findall("<section.*?</section>", page, re.S)]


def drawn(sentence):
    (section,) = sections(write([sentence], "html"))
    return section


def texts(element, kind):
    return [text.text for text in element.iterfind(f".//text[@class='{kind}']")]


def arcs_of(section):
    """Each arc as a reader follows it: from the word under its foot to the word under its tip."""
    arcs = []
    for line in section.iterfind("div[@class='dependencies']/svg"):
        words = {
            int(group[1].get("x")): int(re.search(r"\d+", group[0].text)[0])
            for group in line.iter("g")
        }
        for path in line.iter("path"):
            if path.get("class").startswith("arc"):
                xs = list(map(int, re.findall(r"(\d+),", path.get("d"))))
                head, dependent = (min(words, key=lambda x: abs(x - xs[end])) for end in (0, -1))
                arcs.append((words[dependent], 0 if head == dependent else words[head]))
    return sorted(arcs)


@pytest.mark.parametrize("sentence", [LONG, CROSSING, CHINESE, HEBREW])
def test_each_word_and_arc_is_drawn_once(sentence):
    section = drawn(sentence)
    assert texts(section[1], "word") == list(sentence.forms)
    assert arcs_of(section) == list(enumerate(sentence.heads, 1))
    labels = texts(section, "relation") + texts(section, "relation crossing")
    assert sorted(labels) == sorted(sentence.deprels)


@given(st.integers(1, 80).flatmap(strategies.trees))
def test_any_tree_can_be_read_back(heads):
    sentence = replace(Sentence.from_words(["longish"] * len(heads)), heads=heads)
    assert arcs_of(drawn(sentence)) == list(enumerate(heads, 1))


@given(st.lists(st.none() | st.integers(0, 6), min_size=6, max_size=6))
def test_descent_equals_climbing(heads):
    descent = Descent(heads)
    for word in range(6):
        path = [word]
        while (head := heads[path[-1]]) and head - 1 not in path:
            path.append(head - 1)
        outside = [other for other in range(6) if other not in path] if head == 0 else []
        assert [other for other in range(6) if descent.excludes(other, word)] == outside


def test_only_the_arc_that_is_not_projective_is_marked():
    assert texts(drawn(CROSSING), "relation crossing") == ["nmod"]
    assert texts(drawn(LONG), "relation crossing") == []


def test_long_sentence_is_broken_into_lines_that_show_every_phrase():
    section = drawn(LONG)
    lines = section.findall("div[@class='constituents']/svg")
    assert len(lines) > 1 and all(int(line.get("width")) < LINE_WIDTH + 100 for line in lines)
    assert texts(section[-1], "word") == list(LONG.forms)
    assert sorted(texts(section, "phrase")) == sorted(bracket.label for bracket in LONG.brackets)


def test_deep_trees_need_no_recursion():
    length = 1500
    chain = replace(Sentence.from_words(["word"] * length), heads=tuple(range(length)))
    chain.brackets = [Bracket("VP", start, length) for start in range(length)]
    section = drawn(chain)
    assert len(arcs_of(section)) == len(texts(section, "phrase")) == length


def test_frame_shows_its_definition_and_spans_in_text_order():
    roles = [
        ArgumentRecord("ARG1", 5, (4, 6), description="topic"),
        ArgumentRecord("ARG0", 1, (0, 2)),
    ]
    frame = FrameRecord(2, "come.01", roles, definition="arrive")
    name, spans = drawn(replace(CROSSING, frames=[frame])).find("dl/div")
    assert "".join(name.itertext()) == "come.01 arrive"
    assert [["".join(part.itertext()) for part in span] or span.text for span in spans] == [
        ["A letter", "ARG0"],
        ["came", "V"],
        "today",
        ["about rent", "ARG1 topic"],
    ]


def test_direction_is_that_of_most_words():
    assert [drawn(s).get("dir") for s in (HEBREW, CHINESE, LONG)] == ["rtl", "ltr", "ltr"]


def test_markup_in_any_cell_stays_text():
    text = "<i a='\">&lt;"
    cells = (text, text)
    frame = FrameRecord(0, text, [ArgumentRecord(text, 1, description=text)], definition=text)
    sentence = Sentence(*[cells] * 5, (0, 1), cells, cells, ("_", "_"), frames=[frame])
    sentence.brackets = [Bracket(text, 0, 2)]
    section = drawn(sentence)
    for kind in ("word", "tag", "relation", "phrase"):
        assert set(texts(section, kind)) == {text}
    assert {element.text for element in section.iterfind(".//mark")} == {text}
    assert section.find("h2").text == f"{text} {text}"


@given(strategies.sentences())
def test_any_sentence_is_drawn(sentence):
    section = drawn(sentence)
    assert texts(section, "word") == list(sentence.forms)
    assert len(section.findall("dl/div")) == len(sentence.frames or ())


def test_render_takes_docs_spans_and_lists():
    doc = to_doc(spacy.blank("en").vocab, [CROSSING, HEBREW])
    first, second = sections(render(doc))
    assert arcs_of(first) == list(enumerate(CROSSING.heads, 1))
    assert texts(second, "phrase") and len(second.findall("dl/div")) == 1
    assert [s.get("dir") for s in sections(render(doc[8:9]))] == ["rtl"]
    assert [s.get("dir") for s in sections(render(iter([doc[8:], doc])))] == ["rtl", "ltr", "rtl"]
    with pytest.raises(GraphdepError, match="give it nlp"):
        render("A text.")


def test_render_shows_what_a_doc_has():
    nlp = spacy.blank("en")
    (section,) = sections(render(nlp(" Just\n\nwords ")))
    assert texts(section, "word") == ["Just", "words"] and not arcs_of(section)
    assert not sections(render([nlp(""), nlp(" \n")]))


def test_page_stands_alone_and_a_notebook_gets_its_body():
    page = render(to_doc(spacy.blank("en").vocab, [LONG]))
    assert page.startswith("<!DOCTYPE html>") and '<meta charset="utf-8">' in page
    assert not re.search(r"<script|src=|href=|url\(|@import", page)
    inline = page._repr_html_()
    assert inline in page and "<svg" in inline and "<body" not in inline and "</html" not in inline
    style = re.sub(r"/\*.*?\*/", "", re.search("<style>(.*)</style>", inline, re.S)[1])
    selectors = ",".join(re.findall(r"([^{}]+)\{", style)).split(",")
    assert {selector.split()[0] for selector in selectors} == {".graphdep"}
