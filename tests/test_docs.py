"""Every example in the README and the docs, in a folder that has the files that they name."""

import argparse
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from unittest.mock import Mock

import pytest
import spacy
import srsly

import spacy_graphdep
from spacy_graphdep._cli import run
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.stretches import SUPERSENSE, with_stretches
from spacy_graphdep._formats.writing import encode_sentences
from tests.pipeline import test_segmenter as chinese
from tests.project.test_workflows import skeleton

PROJECT = Path(__file__).parents[1]
DEMO = PROJECT / "assets" / "demo"
PAGES = [PROJECT / "README.md", PROJECT / "CONTRIBUTING.md", *sorted(PROJECT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)

QUICK = ["--set", "training.max_steps=2", "--set", "training.eval_frequency=2"]
SMALL = {
    "default": ["components.tok2vec.model.width=32", "components.tok2vec.model.rows=200"],
    "linear": ["components.graphdep_parser.model.bits=12"],
}
# What needs a network, a server, an extra or a corpus has its words checked here.
NOT_RUN = re.compile(
    r"graphdep serve|curl |dask |graphdep .*--(scheduler|preset transformer)"
    r"|spacy (project|package) |pip install |make |.*\bDATA\b|python benchmarks/"
)
BENCHMARKS_EXTRA = ("conllu", "matplotlib", "matplotlib.pyplot", "torch", "ufal", "ufal.udpipe")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def examples_of(page):
    """Each block of code in order: its language, its text, and any output shown right after it."""
    block = r"```(sh|python)\n(.*?)```(?:\n\n```text\n(.*?)```)?"
    return re.findall(block, page.read_text("utf-8"), re.DOTALL)


def write(name, sentences, format="conllu"):
    Path(name).write_bytes(b"".join(encode_sentences(sentences, format)))


def write_names(name, sentences):
    """As entities, in an IOB file."""
    rows = (
        "".join(f"{f} {'B-PER' if tag == 'PROPN' else 'O'}\n" for f, tag in zip(s.forms, s.upos))
        for s in sentences
    )
    Path(name).write_text("\n".join(rows))


def with_supersenses(sentence):
    verbs = [(i, i + 1, "verb.social") for i, tag in enumerate(sentence.upos) if tag == "VERB"]
    return with_stretches(sentence, SUPERSENSE, verbs)


def shortened(words):
    if "--start-from" in words or "--config" in words:
        return [*words, *QUICK]
    preset = words[words.index("--preset") + 1] if "--preset" in words else "default"
    return [*words, *QUICK, *(word for setting in SMALL[preset] for word in ("--set", setting))]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("examples"))
        train, dev, test = (
            list(read_sentences(DEMO / f"{s}.up")) for s in ("train", "dev", "test")
        )
        for names, sentences in [
            ("train partial de other", train),
            ("dev de.dev other.dev", dev),
            ("test system other.system en_ewt-ud-train", test),
        ]:
            for name in names.split():
                write(f"{name}.conllu", sentences)
        for name, sentences in (("train", train), ("test", test), ("system", test)):
            write(f"{name}.conll09", sentences, "conll09")
        for name in ("train.ptb", "dev.ptb"):
            shutil.copy(DEMO / name, name)
        for name in ("zh.train.conllu", "zh.dev.conllu"):
            Path(name).write_text(chinese.conllu(chinese.SENTENCES), "utf-8")
        for name in ("articles", "skeletons"):
            Path(name).mkdir()
        for name in ("text.txt", "notes.txt", "en.txt", "de.txt", "articles/one.txt"):
            Path(name).write_text("".join(" ".join(s.forms) + "\n" for s in train))
        rows = (row for sentence in test for row in skeleton("email/00/one.xml", sentence))
        Path("skeletons/one.gold_skel").write_text("".join(rows))
        write_names("train.iob", train)
        write_names("dev.iob", dev)
        write("senses.conllu", map(with_supersenses, train))
        Path("reviews.csv").write_text(blocks(PROJECT / "docs" / "tutorial.md", "csv")[0])
        Path("lemmas.tsv").write_text("geese\tgoose\nfought\tfight\n")
        Path("vectors.txt").write_text("3 2\nthe 1 0\na 0.9 0.1\ngave 0 1\n")
        (rules,) = blocks(PROJECT / "docs" / "training.md", "text")
        Path("my-rules.txt").write_text(rules)
        spacy.blank("en").to_disk("my_pipeline")
        assert run(shortened("train train.conllu dev.conllu --lang en -o model".split())) == 0  # noqa: SIM905
    return folder


@pytest.fixture
def folder(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "examples"))


class Accepted(Exception):
    """A script has imported all that it needs, and taken its arguments."""


def check_script(words):
    script, parse_args = PROJECT / words[0], argparse.ArgumentParser.parse_args

    def stop_after_parsing(parser):
        parse_args(parser, words[1:])
        raise Accepted

    loaded = set(sys.modules)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(Accepted):
        patch.syspath_prepend(script.parent)
        patch.delitem(sys.modules, "common", raising=False)  # scripts/ has one too
        patch.setattr(os, "environ", dict(os.environ))
        patch.setattr(argparse.ArgumentParser, "parse_args", stop_after_parsing)
        for name in BENCHMARKS_EXTRA:
            patch.setitem(sys.modules, name, Mock())
        try:
            runpy.run_path(str(script), run_name="__main__")
        finally:
            for name in {path.stem for path in script.parent.glob("*.py")} - loaded | {"common"}:
                sys.modules.pop(name, None)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_benchmarks_in_running_text_take_their_arguments(page):
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for line in re.findall(r"`python (benchmarks/[^`]+)`", text):
        check_script(shlex.split(line))


@pytest.mark.parametrize(
    "line", ["stages.py DATA --modle en", "stages.py", "treebanks.py DATA elvish"]
)
def test_a_wrong_benchmark_command_is_noticed(line):
    with pytest.raises(SystemExit):
        check_script(f"benchmarks/{line}".split())


def check_words(words):
    """That its options, and its script, target or workflow, exist."""
    if words[0] == "graphdep":
        assert run([*words[1:], "--help"]) == 0
    elif words[0] == "make":
        assert f"\n{words[1]}:" in (PROJECT / "Makefile").read_text()
    elif words[:3] == ["spacy", "project", "run"]:
        project = srsly.read_yaml(PROJECT / "project.yml")
        assert words[3] in project["workflows"]
        assert {w[len("--vars.") :] for w in words if w.startswith("--")} <= project["vars"].keys()
    elif words[0] == "python" and words[1].endswith(".py"):
        check_script(words[1:])
    elif words[:2] == ["pip", "install"]:
        for extra in re.findall(r"\[(\w+)\]", words[2]):
            assert f"\n{extra} =\n" in (PROJECT / "setup.cfg").read_text()


def run_command(line):
    words = shlex.split(line, comments=True)
    if NOT_RUN.match(line):
        check_words(words)
    elif words[0] == "graphdep":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # two steps of training leave labels unseen
            assert run(shortened(words[1:]) if words[1] == "train" else words[1:]) == 0, line
    elif words[0] == "mkdir":
        Path(words[1]).mkdir()
    else:
        assert words[0] == "python", f"teach this test to run: {line}"
        subprocess.run([sys.executable, *words[1:]], check=True)


@pytest.mark.parametrize("page", list(filter(examples_of, PAGES)), ids=lambda page: page.stem)
def test_the_examples_run_and_print_what_is_shown(page, folder, capsys):
    names = {}
    for language, code, shown in examples_of(page):
        if language == "sh":
            for line in code.replace("\\\n", "").splitlines():
                run_command(line)
        else:
            capsys.readouterr()
            exec(code, names)
            assert not shown or capsys.readouterr().out == shown


def test_the_readme_shows_what_its_first_command_prints(capsys):
    readme = PROJECT / "README.md"
    text = shlex.split(blocks(readme, "sh")[0])[2].removeprefix("TEXT=")
    assert run(["parse", "--to", "table", "--text", text]) == 0
    assert blocks(readme, "text")[0] in capsys.readouterr().out


def test_the_glossary_has_every_bundled_role_and_relation():
    nlp = spacy_graphdep.load("en")
    roles = {re.sub("^[RC]-", "", role) for role in nlp.get_pipe("graphdep_srl").labels}
    relations = {re.split("[:|]", label)[0] for label in nlp.get_pipe("graphdep_parser").labels}
    named = re.findall("`([^`\n]+)`", (PROJECT / "docs" / "glossary.md").read_text("utf-8"))
    assert (roles | relations) - set(named) == set()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {"", *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)}


@each_page
def test_links_and_named_files_exist(page):
    text = page.read_text("utf-8")
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
    for name in re.findall(r"`(_[a-z]+/[\w/.]*)`", text):
        assert (PROJECT / "spacy_graphdep" / name).exists(), name
    for script in re.findall(r"\b((?:benchmarks|scripts|tests)/[\w/]+\.py)", text):
        assert (PROJECT / script).exists(), script
