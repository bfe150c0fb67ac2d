"""The workflow `language`, on toy files in local repositories laid out as the public ones are."""

import gzip
import json
import os
import re
import subprocess
import sys
import zipfile
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import pytest
import spacy
import srsly

from spacy_graphdep._cli import run
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.stretches import ENTITY, known_stretches
from spacy_graphdep._training import checkpoints
from tests import projected
from tests.pipeline import test_segmenter as unspaced
from tests.project.test_workflows import make_repository

NAME = "UD_Portuguese-Toy"
PARTS = {"train": range(40), "dev": range(40, 44), "test": range(44, 48)}
SMALL = " ".join(f"components.tok2vec.model.{s}" for s in ("width=32", "rows=200", "depth=1"))
README = "# Toy\n\n=== Machine-readable metadata ===\nLicense: {}\nContributors: a model\n"
USE = """
import spacy, spacy_graphdep
from spacy_graphdep._cli import run
for nlp in (spacy.load("pt_graphdep"), spacy_graphdep.load("pt")):
    doc = nlp("Eva canta no jardim.")
    print(doc._.frames[0].definition, doc._.triples, [e.label_ for e in doc.ents], doc[1].lemma_)
run(["parse", "--lang", "pt", "--text", doc.text])
"""


def steps(number, frequency=None):
    return f"{SMALL} training.max_steps={number} training.eval_frequency={frequency or number}"


def by_split(pattern, content, parts=PARTS):
    return {pattern.format(split): content(numbers) for split, numbers in parts.items()}


def write_folder(folder, files):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        data = text.encode()
        Path(folder, name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    return folder


@pytest.fixture
def language(workflow, tmp_path):
    """Runs a workflow or step, with a folder in GitHub's place that has only the treebank."""
    files = by_split("pt_toy-ud-{}.conllu", projected.treebank)
    files["README.md"] = README.format("CC BY-SA 4.0")
    make_repository(tmp_path / "github" / "UniversalDependencies" / NAME, "r2.16", files)
    defaults = {"treebank": NAME, "github": str(tmp_path / "github")}
    return lambda name="language-corpus", **variables: workflow(name, **defaults | variables)


def corpus(split, name=NAME):
    return list(read_sentences(f"corpus/{name}/{split}.conllu"))


def meta(name=NAME):
    return srsly.read_json(f"corpus/{name}/meta.json")


def test_from_three_repositories_to_an_installed_package(language, tmp_path):
    roles = by_split("pt_toy-up-{}.conllup", projected.roles)
    roles["LICENSE"] = "Creative Commons Attribution-ShareAlike\n4.0 International"
    for place, branch, files in [
        ("UniversalPropositions/UP_Portuguese-Toy", "main", roles),
        (
            "UniversalNER/UNER_Portuguese-Toy",
            "main",
            by_split("pt_toy-ud-{}.iob2", projected.entities),
        ),
        ("propbank/propbank-frames", "v3.1", {"frames/live.xml": projected.FRAME_FILE}),
    ]:
        make_repository(tmp_path / "github" / place, branch, files)
    ran = ["language_corpus", "language_train", "language_evaluate", "package"]
    assert language("language", settings=steps(120)) == ran
    assert known_stretches(corpus("train")[0], ENTITY) == [(0, 1, "PERSON")]
    scores = json.loads(Path(f"metrics/{NAME}/scores.json").read_text())
    assert scores["gold_words"]["las"] == scores["raw_text"]["las"] == 100
    shares = [scores["gold_words"][f"{kind}_with_frames"] for kind in ("verbs", "other_words")]
    assert shares == [100, 0]

    wheel = zipfile.ZipFile(f"packages/{NAME}/pt_graphdep-0.1.0-py3-none-any.whl")
    packed = json.loads(wheel.read("pt_graphdep/meta.json"))
    names = [NAME, "UP_Portuguese-Toy", "UNER_Portuguese-Toy", "PropBank frame files"]
    assert [source["name"] for source in packed["sources"]] == names
    assert (packed["license"], packed["sources"][0]["author"]) == ("CC BY-SA 4.0", "a model")
    assert "projected" in packed["description"]
    assert roles["LICENSE"].encode() in wheel.read("pt_graphdep/pt_graphdep-0.1.0/LICENSES_SOURCES")
    assert not any(str(tmp_path).encode() in wheel.read(name) for name in wheel.namelist())
    (trained,) = Path(f"training/{NAME}/runs").glob("*/model-best/tok2vec/model")
    rounded = wheel.read("pt_graphdep/pt_graphdep-0.1.0/tok2vec/model")
    assert len(rounded) < 0.6 * trained.stat().st_size

    (tmp_path / "github").rename(tmp_path / "offline")
    assert language("ship-language", settings=steps(120)) == ["language_corpus", "language_ship"]
    pip = "pip install --quiet --no-index --no-deps --no-build-isolation --target site pipelines/pt"
    subprocess.run([sys.executable, "-m", *pip.split()], check=True)
    path = os.pathsep.join([str(tmp_path / "site"), os.environ.get("PYTHONPATH", "")])
    environment = os.environ | {"PYTHONPATH": path}
    printed = subprocess.check_output([sys.executable, "-c", USE], cwd="assets", env=environment)
    assert printed.decode().count("to sing [Triple(Eva; canta") == 2
    assert b"['PERSON'] cantar" in printed and b"3-4\tno" in printed


def test_a_stopped_run_goes_on(language, monkeypatch):
    save, saved = checkpoints.RunFolder.save, []

    def save_and_stop(folder, nlp, optimizer, progress, is_best):
        save(folder, nlp, optimizer, progress, is_best)
        saved.append(progress.steps)
        if len(saved) == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoints.RunFolder, "save", save_and_stop)
    language()
    with pytest.raises(SystemExit):
        language("language-train", settings=steps(4, 2))
    language("language-train", settings=steps(4, 2))
    assert saved == [2, 4]
    language("language-train", settings=steps(1))
    assert saved == [2, 4, 1] and len(list(Path(f"training/{NAME}/runs").iterdir())) == 2


def test_a_non_commercial_copy_in_a_script_without_spaces(language, capsys):
    """Under Japanese's name, for which spaCy's own tokenizer needs a package that we lack."""
    name = "UD_Japanese-Toy"
    licence = "See http://creativecommons.org/licenses/by-nc-sa/4.0/legalcode"
    files = {"train.conllu": unspaced.conllu(unspaced.SENTENCES), "LICENSE.txt": licence}
    write_folder(f"assets/{name}", files)
    with pytest.raises(SystemExit, match="2"):
        language("ship-language", treebank=name, settings=steps(2))
    said = capsys.readouterr().err
    assert "has no dev file, so 4 training sentences are that" in said
    assert "Keep it out of pipelines" in said and not Path("pipelines").exists()
    assert not Path("assets/fetched").exists()
    assert " " not in Path(f"metrics/{name}/test.txt").read_text("utf-8")
    nlp = spacy.load(f"training/{name}/stored")
    assert nlp.lang == "ja" and [token.text for token in nlp("小貓看書.")][:2] == ["小貓", "看"]
    assert nlp.meta["license"] == "CC BY-NC-SA 4.0 (non-commercial use only)"
    assert f"{name} is for non-commercial" in Path(f"packages/{name}/source/README.md").read_text()


def test_a_project_may_have_nothing_for_the_treebank(language, capsys):
    language()
    assert "roles: none" in capsys.readouterr().out and len(meta()["sources"]) == 1
    assert [len(corpus(split)) for split in PARTS] == [40, 4, 4]


def test_a_fetch_that_fails_is_not_taken_for_a_missing_repository(language, tmp_path, capsys):
    roles = tmp_path / "github/UniversalPropositions/UP_Portuguese-Toy"
    make_repository(roles, "main", {"README.md": "Roles"})
    for damaged in (roles / ".git/objects").glob("??/*"):
        damaged.unlink()
    with pytest.raises(SystemExit, match="2"):
        language()
    assert "give --vars.roles_from a local copy, or none" in capsys.readouterr().err
    language(roles_from="none")


def test_local_copies_with_parts_and_other_languages(language):
    halves = {"train-b": range(20, 40), "train-a": range(20), "test": range(44, 48)}
    files = by_split("wo_toy-ud-{}.conllu.gz", projected.treebank, halves)
    files |= by_split("{}.conllup", projected.roles, {"train": range(40)})
    names = {"en_toy.train.iob2": "Ann B-PER\n", "wo_toy.train.iob2": projected.entities(range(40))}
    language(
        treebank_from=write_folder("my copy", files),
        entities_from=write_folder("names", names),
        treebank_authors="D'Arcy's model",
    )
    assert [s.comment("sent_id") for s in corpus("train")] == [f"s{n}" for n in range(36)]
    assert corpus("dev")[0].frames and corpus("test")[0].frames is None
    assert known_stretches(corpus("dev")[0], ENTITY) == [(0, 1, "PERSON")]
    assert (meta()["lang"], meta()["name"]) == ("xx", "wo_graphdep")
    assert meta()["sources"][0]["author"] == "D'Arcy's model"
    assert f"The licence of {NAME} is unknown" in meta()["description"]


def test_thousands_of_fine_tags_are_left_out(language):
    numbers = count()
    train = re.sub(r"(?<=[A-Z]\t)_", lambda _: f"T{next(numbers)}", projected.treebank() * 2)
    for text, has_xpos in ((train, False), (re.sub(r"T\d+", "T", train), True)):
        language(treebank_from=write_folder("copy", {"train.conllu": text}))
        assert {corpus(split)[0].xpos[0] != "_" for split in PARTS} == {has_xpos}


def test_raw_chinese_to_one_ltml_file(language, capsys):
    def stand_off(rows):
        return "".join(rows.format(*words) + "\n" for words in unspaced.SENTENCES)

    files = {
        "zh_toy-ud-train.conllu": unspaced.conllu(unspaced.SENTENCES),
        "train.conllup": stand_off("1 _ _ _\n2 want.01 A0:1|A1:3 _\n3 _ _ _\n4 _ _ _\n"),
        "train.iob2": stand_off("{} B-PER\n{} O\n{} O\n{} O\n"),
    }
    language(treebank_from=write_folder("copy", files))
    language("language-train", settings=steps(120))
    capsys.readouterr()
    line = f"parse --model training/{NAME}/stored --text 老師需要音樂。 --to ltml"
    assert run(line.split()) == 0
    root = ElementTree.fromstring(capsys.readouterr().out)
    assert [name for name, has in root.find("note").items() if has == "n"] == ["wsd"]
    teacher, needs, *_ = root.iter("word")
    expected = {"cont": "老師", "pos": "NOUN", "ne": "S-PERSON", "relate": "nsubj"}
    assert expected.items() <= teacher.attrib.items()
    assert [(arg.get("type"), arg.get("cont")) for arg in needs] == [("A0", "老師"), ("A1", "音樂")]


ONE = projected.treebank([0])


@pytest.mark.parametrize(
    ("variables", "files", "message"),
    [
        ({"treebank": "Portuguese"}, {}, "is no treebank's name"),
        ({"treebank": "UD_Portuguese-Other"}, {}, "cannot fetch .* check the name"),
        ({"treebank_tag": "r1.0"}, {}, "cannot fetch .*r1.0"),
        ({"roles_from": "UP_Portuguese-Other"}, {}, "cannot fetch .*--vars.roles_from"),
        ({"entities_from": "scripts"}, {}, "has no training file that ends in .iob2"),
        ({"treebank_from": "nowhere"}, {}, "nowhere is no folder"),
        ({}, {"pt_pud-ud-test.conllu": ONE}, "has only test: give a treebank that has a training"),
        ({}, {"pt_a-ud-train.conllu": ONE, "pt_b-ud-train.conllu": ONE}, "several corpora"),
        ({}, {"train.conllu": ONE}, "too few to spare"),
        ({}, {"train.conllu": "1\t_\t_\t_\t_\t_\t0\troot\t_\t_\n"}, "has no words"),
        ({"treebank": "UD_Wolof-Toy"}, {"train.conllu": ONE}, "cannot tell the language"),
    ],
)
def test_refusals(language, capsys, variables, files, message):
    copy = {"treebank_from": write_folder("copy", files)} if files else {}
    with pytest.raises(SystemExit, match="2"):
        language(**variables, **copy)
    assert re.search(message, capsys.readouterr().err) and not Path("corpus").exists()
