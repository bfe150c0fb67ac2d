"""The demo workflow, its wheel, and spaCy's own commands on its pipeline."""

import json
import site
import subprocess
import sys
import venv
import zipfile
from importlib.metadata import entry_points

import spacy
from spacy.cli import app
from typer.testing import CliRunner

from spacy_graphdep._cli import run
from tests import tiny
from tests.project.conftest import run_demo

MODEL = "training/demo/model-best"
TEXT = "The baker gave Mira a loaf."


def spacy_cli(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_it_learns_and_draws(demo):
    scores = json.loads((demo / "metrics/demo.json").read_text())
    assert min(scores[name] for name in ("las", "semantic_f1", "bracket_f1")) > 70
    page = (demo / "pictures/demo.html").read_text("utf-8")
    assert all(part in page for part in ("<svg", "nsubj", "give.01", "hand over", "VP"))


def test_unchanged_steps_are_skipped(demo):
    printed = run_demo(demo)
    assert printed.count("nothing changed") == 5 and "Running command" not in printed


def test_the_wheel_depends_on_us_and_loads_with_no_import(demo, tmp_path):
    (wheel,) = (demo / "packages").iterdir()
    metadata = zipfile.ZipFile(wheel).read("en_graphdep_demo-0.1.0.dist-info/METADATA").decode()
    assert "Requires-Dist: spacy-graphdep" in metadata
    # This environment borrows the dependencies. `make install-test` installs them afresh.
    venv.create(tmp_path)
    (packages,) = tmp_path.glob("**/site-packages")
    borrowed = (f"import site; site.addsitedir({path!r})\n" for path in site.getsitepackages())
    (packages / "borrowed.pth").write_text("".join(borrowed))
    python = tmp_path / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    install = [python, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", wheel]
    subprocess.run(install, check=True, cwd=tmp_path)
    code = f"import spacy; print(spacy.load('en_graphdep_demo')({TEXT!r})._.frames[0].sense)"
    assert subprocess.check_output([python, "-c", code], cwd=tmp_path, text=True) == "give.01\n"


def test_spacy_evaluate(demo, tmp_path):
    gold, saved = tmp_path / "test.spacy", tmp_path / "scores.json"
    assert run(["convert", str(demo / "corpus/demo/test.conllu"), "--output", str(gold)]) == 0
    printed = spacy_cli("evaluate", demo / MODEL, gold, "--output", saved)
    assert all(name in printed for name in ("TAG", "POS", "UAS", "LAS", "SENT F"))
    scores = json.loads(saved.read_text())
    assert scores["dep_las"] > 0.7 and scores["srl_f"] > 0.7


def test_spacy_debug(demo, tmp_path):
    config, train = demo / "training/demo/config.cfg", tmp_path / "train.conllu"
    assert "Config is valid" in spacy_cli("debug", "config", config)
    # spaCy counts fewer than 100 examples as an error.
    train.write_bytes((demo / "corpus/demo/train.conllu").read_bytes() * 3)
    printed = spacy_cli("debug", "data", config, "--paths.train", train)
    assert "Pipeline can be initialized with data" in printed


def test_a_saved_pipeline_trains_on(demo):
    nlp = spacy.load(demo / MODEL)
    losses = nlp.update(tiny.examples(nlp.vocab), sgd=nlp.resume_training())
    assert losses["graphdep_parser"] > 0


def test_spacy_init_fill_config(tmp_path):
    names = sorted(n for n in entry_points(group="spacy_factories").names if "graphdep_" in n)
    sections = "".join(f'[components.{name}]\nfactory = "{name}"\n' for name in names)
    base, filled = tmp_path / "base.cfg", tmp_path / "filled.cfg"
    base.write_text(f'[nlp]\nlang = "en"\npipeline = {json.dumps(names)}\n[components]\n{sections}')
    spacy_cli("init", "fill-config", base, filled)
    config = spacy.util.load_config(filled)
    assert config["components"]["graphdep_parser"]["order"] == "sibling"
    assert spacy.util.load_model_from_config(config).pipe_names == names


def test_spacy_assemble_and_analyze_pipes(demo, tmp_path):
    source = spacy.load(demo / MODEL)
    assert not any(source.analyze_pipes()["problems"].values())
    names = source.pipe_names
    sections = "".join(f'[components.{name}]\nsource = "{demo / MODEL}"\n' for name in names)
    config = tmp_path / "assembly.cfg"
    config.write_text(
        f'[nlp]\nlang = "en"\npipeline = {json.dumps(names)}\n[components]\n{sections}'
    )
    spacy_cli("assemble", config, tmp_path / "assembled")
    assembled = spacy.load(tmp_path / "assembled")
    assert assembled(TEXT).to_json() == source(TEXT).to_json()
    assembled.remove_pipe("graphdep_parser")
    assert "token.head" in assembled.analyze_pipes()["problems"]["graphdep_srl"]


def test_spacy_assemble_adds_private_frames(demo, tmp_path):
    config = tmp_path / "assembly.cfg"
    config.write_text(
        '[nlp]\nlang = "en"\npipeline = ["frames"]\n[components]\n[components.frames]\n'
        f'factory = "graphdep_frames"\npipeline = "{demo / MODEL}"\n'
    )
    spacy_cli("assemble", config, tmp_path / "assembled")
    doc = spacy.load(tmp_path / "assembled")(TEXT)
    assert doc[2]._.frame.sense == "give.01" and not doc.has_annotation("DEP")
