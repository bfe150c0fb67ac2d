import json
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest
from spacy.tokens import DocBin
from spacy.vocab import Vocab
from udtools import Validator

from spacy_graphdep._annotations.frames import FrameRecord
from spacy_graphdep._engine import annotating
from spacy_graphdep._engine.recipe import Recipe
from spacy_graphdep._formats import plain
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.layout import lay_out
from spacy_graphdep._formats.sentence import Sentence
from tests import tiny
from tests.formats.samples import CONLLU, UP, read, write

AWKWARD = [
    " \n The baker\tgave  Mira\r\na loaf.\r\n\r\n\r\nOwls\xa0hunt\u2028at night.\n",
    "# _ | \\ \x0b 1-2\x1c\u3000😀\u200b é",
    "...",
]


@pytest.fixture(scope="module")
def model(tiny_nlp, tmp_path_factory):
    path = tmp_path_factory.mktemp("model")
    tiny_nlp.to_disk(path)
    return path


@pytest.fixture
def parse(graphdep, model):
    return lambda line, *more, **stdin: graphdep(f"parse {line}", *more, "--model", model, **stdin)


def assert_valid(conllu):
    Path("parsed.conllu").write_text(conllu, "utf-8", newline="")
    state = Validator(lang="ud", level=2).validate_files(["parsed.conllu"])
    assert state.passed(), conllu


def text_of(sentences):
    return "".join(lay_out(sentence).text for sentence in sentences)


def test_text_gets_tags_trees_and_frames(parse):
    result = parse("--text", tiny.TEXT)
    gold = read(tiny.treebank())[:2]
    assert (result.status, result.err) == (0, "")
    for found, expected in zip(read(result.out), gold, strict=True):
        for layer in ("forms", "lemmas", "upos", "xpos", "feats", "heads", "deprels"):
            assert getattr(found, layer) == getattr(expected, layer)
        assert [(f.sense, [argument[:2] for argument in f.arguments]) for f in found.frames] == [
            (f.sense, [argument[:2] for argument in f.arguments]) for f in expected.frames
        ]
    assert parse("", stdin=tiny.TEXT) == result
    assert "gave: give.01\n  ARG0  The baker\n" in parse("--to table --text", tiny.TEXT).out


@pytest.mark.parametrize("text", AWKWARD)
def test_output_is_valid_and_holds_the_very_text(parse, text):
    conllu = parse("--text", text).out
    assert_valid(conllu)
    assert text_of(read(conllu)) == text
    assert json.loads(parse("--to json --text", text).out)["text"] == text
    parse("--output out.spacy --text", text)
    assert [doc.text for doc in DocBin().from_disk("out.spacy").get_docs(Vocab())] == [text]


def test_listed_texts_give_valid_output(parse, cases_dir):
    lines = (cases_dir / "texts.jsonl").read_text("utf-8").split("\n")
    texts = [unicodedata.normalize("NFC", json.loads(line)["text"]) for line in lines if line]
    Path("texts").mkdir()
    for number, text in enumerate(texts):
        Path("texts", f"{number:03}").write_text(text, "utf-8", newline="")
    assert_valid(parse("texts --from text").out)
    documents = parse("texts --from text --to json").out.splitlines()
    assert [json.loads(line)["text"] for line in documents] == list(filter(str.strip, texts))


def test_json_has_probabilities_and_offsets(parse):
    document = json.loads(parse("--to json --text", "  " + tiny.TEXT).out)
    first = document["sentences"][0]
    (frame,) = first["frames"]
    assert all(0 < word["head_prob"] <= 1 for word in first["words"]) and 0 < frame["score"] <= 1
    assert [(a["role"], a["start"], a["end"]) for a in frame["arguments"]][0] == ("ARG0", 2, 11)


@pytest.mark.parametrize("text", ["", " \n\t "])
def test_empty_input_gives_empty_output(parse, text):
    assert parse("", stdin=text) == parse("--text", text) == (0, "", "")


@pytest.mark.parametrize("format, last", [("lines", ("night", ".")), ("tokens", ("at", "night."))])
def test_a_line_is_one_sentence(parse, format, last):
    conllu = parse(f"--from {format}", stdin=f"{tiny.TEXT[:-2]}.\n\nThanks\n").out
    assert_valid(conllu)
    first, second = read(conllu)
    assert (first.forms[-2:], second.forms) == (last, ("Thanks",))


def test_treebank_gives_only_its_words(parse):
    conllu = parse("ud.conllu").out
    assert_valid(conllu)
    passed = ("forms", "comments", "multiwords", "misc")
    bare = [
        replace(Sentence.from_words(s.forms), **{name: getattr(s, name) for name in passed})
        for s in read(CONLLU)
    ]
    assert parse("", stdin=write(bare, "conllu")).out == conllu
    assert parse("", stdin=CONLLU.replace("\t4\tobj", "\t6\tobj")).out == conllu
    for found, source in zip(read(conllu), bare, strict=True):
        assert [getattr(found, name) for name in passed] == [
            getattr(source, name) for name in passed
        ]


@pytest.mark.parametrize(
    "keep, layers",
    [
        ("tags", ["lemmas", "upos", "xpos", "feats"]),
        ("trees", ["heads", "deprels", "enhanced", "empty_nodes"]),
    ],
)
def test_kept_layers_stay(parse, keep, layers):
    def columns(text):
        return [[getattr(sentence, name) for name in layers] for sentence in read(text)]

    conllu = parse("ud.conllu --keep", keep).out
    assert_valid(conllu)
    assert columns(conllu) == columns(CONLLU) != columns(parse("ud.conllu").out)


def test_kept_predicates_get_senses_and_roles(parse):
    baker, owls, letter = read(tiny.treebank())[:3]
    baker.frames = [FrameRecord(1, "wrong.99"), FrameRecord(2, "")]
    owls.frames, letter.frames = [], None
    found = read(parse("--keep predicates", stdin=write([baker, owls, letter], "up")).out)
    assert [(frame.predicate, frame.sense) for frame in found[0].frames] == [
        (1, "baker.01"),
        (2, "give.01"),
    ]
    assert [argument.role for argument in found[0].frames[1].arguments] == [
        "ARG0",
        "ARG2",
        "ARG1",
    ]
    assert (found[1].frames, found[2].frames) == ([], None)


@pytest.mark.parametrize("format", ["up", "conll09", "conll08", "conllx", "spacy", "json"])
def test_each_treebank_format_in_and_out(parse, graphdep, format):
    graphdep(f"convert - --output gold.{format}", stdin=tiny.treebank())
    assert parse(f"gold.{format} --output system.{format}").status == 0
    figures = json.loads(graphdep(f"evaluate gold.{format} system.{format} --json").out)
    assert figures["las"] == 100 and figures.get("semantic_f1") == (
        format != "conllx" and 100 or None
    )


def test_kbest(parse):
    one_sentence = "--set components.graphdep_parser.boundary_threshold=0.999999999"
    text = "Slow\trent about tax hunt zebras up today"
    conllu = parse(f"--kbest 3 {one_sentence} --text", text).out
    assert_valid(conllu)
    (best,) = read(parse(f"--kbest 3 {one_sentence} --to json --text", text).out)
    ranked = read(conllu)
    assert len(ranked) > 1
    assert [s.comment("kbest_rank") for s in ranked] == ["1", "2", "3"][: len(ranked)]
    assert [(s.heads, s.xpos) for s in ranked] == [(s.heads, s.xpos) for s in best.alternatives]
    assert len({(s.heads, s.xpos, s.deprels) for s in ranked}) == len(ranked)
    assert (best.heads, best.deprels) == (best.alternatives[0].heads, best.alternatives[0].deprels)
    assert "analysis 2 of" in parse(f"--kbest 3 {one_sentence} --to table --text", text).out


def test_setting_takes_effect(parse):
    def count_roles(*options):
        sentences = read(parse("up.conllu", *options).out)
        return sum(len(frame.arguments) for s in sentences for frame in s.frames)

    assert count_roles("--set", "components.graphdep_srl.threshold=0.9999999") < count_roles()


@pytest.mark.parametrize(
    "line, message",
    [
        ("ud.conllu --text a", "not both"),
        ("gone.txt", "gone.txt: no such file"),
        ("--text a --keep lemmas", "--keep lemmas is not known"),
        ("--text a --keep tags", "no tags to keep"),
        ("ud.conllu --keep predicates", "no predicates to keep"),
        ("--text a --kbest 0", "--kbest"),
        ("--text a --kbest 2 --to up", "--kbest needs --to conllu"),
        ("--text a --set order", "SECTION.KEY=VALUE"),
        ("--text a --set training.seed=1", "no setting of parse"),
        ("--text a --set components.graphdep_parser.ordre=first", "ordre"),
        ("--text a --set components.graphdep_parser.order=fifth", "fifth"),
        ("--text a --set components.graphdep_srl.threshold=high", "threshold"),
        ("--text a --set components.parser.order=first", "no setting 'parser'"),
        ("--text a --set nlp.speed=1", "speed"),
        ("--text a --set system.speed=1", "speed"),
    ],
)
def test_mistake_gets_one_line(parse, line, message):
    assert message in parse(line).refusal()


def test_unknown_model_and_language(graphdep):
    assert "No pipeline 'gone'" in graphdep("parse --text a --model gone").refusal()
    assert "No pipeline 'zz'" in graphdep("parse --text a --lang zz").refusal()


def test_a_fault_in_a_kept_tree_stops_it(parse):
    broken = UP.replace("\t4\tmark", "\t3\tmark")
    assert "<stdin>:5: a cycle" in parse("--keep trees", stdin=broken).refusal()
    assert len(read(parse("--keep trees --skip-invalid", stdin=broken).out)) == 2


def test_text_past_max_length_streams_and_leaves_no_words_behind(tiny_nlp, monkeypatch):
    monkeypatch.setattr(tiny_nlp, "max_length", 100)
    monkeypatch.setattr(plain, "MAX_PARAGRAPH_CHARACTERS", 150)
    monkeypatch.setattr(annotating, "BATCH_WORDS", 50)
    text = " ".join(f"Owl{number} hunt at night." for number in range(60))
    passages = iter(read(text))
    sentences = annotating.Annotator(tiny_nlp)(passages)
    first = next(sentences)
    assert passages.__length_hint__() > 0
    assert text_of([first, *sentences]) == text
    assert "Owl30" not in tiny_nlp.vocab.strings


def test_bare_words_become_the_doc_that_the_general_way_makes(tiny_nlp):
    annotator = annotating.Annotator(tiny_nlp)
    for sentence in read(CONLLU):
        general = to_doc(tiny_nlp.vocab, [annotator._given(sentence)])
        assert annotator._make_doc(sentence).to_bytes() == general.to_bytes()


def test_a_batch_is_cut_further_only_on_request(tiny_nlp, tmp_path):
    tiny_nlp.to_disk(tmp_path)
    for settings, size in [((), annotating.BATCH_WORDS), (("nlp.batch_size=3",), 3)]:
        assert Recipe(str(tmp_path), settings).load().nlp.batch_size == size
