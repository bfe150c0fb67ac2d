"""`graphdep train --config`."""

import shutil
from pathlib import Path

import pytest
from thinc.api import Config

from spacy_graphdep._cli import run
from spacy_graphdep._training.config_file import preset_of
from spacy_graphdep._training.configuration import build_config
from spacy_graphdep._training.run import open_corpora

DEMO = Path(__file__).parents[2] / "assets" / "demo"
TRAIN, DEV = DEMO / "train.up", DEMO / "dev.up"


def built(preset, train=TRAIN, lang="en", **options):
    return build_config(preset, lang, *open_corpora(train, DEV, lang, None, None, None), **options)


@pytest.fixture
def file(tmp_path):
    settings = {
        "components.graphdep_parser.model.bits": 12,
        "components.graphdep_srl.model.templates": ["label_path"],
        "corpora.train.max_sentences": 2,
        "training.max_steps": 3,
    }
    config = built("linear", frames=DEMO / "frames.xml", overrides=settings)
    config.to_disk(tmp_path / "my.cfg", interpolate=False)
    return tmp_path / "my.cfg"


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_a_runs_config_comes_back_as_it_is(preset, tmp_path):
    config = built(preset)
    config.to_disk(tmp_path / "config.cfg", interpolate=False)
    assert built(tmp_path / "config.cfg").to_str() == config.to_str()
    assert preset_of(config) == preset


def test_only_english_has_the_role_templates_that_were_selected_on_it():
    english, german = (built("linear", lang=x)["components"]["graphdep_srl"] for x in ("en", "de"))
    assert len(english["model"].pop("templates")) < len(german["model"].pop("templates"))
    assert english == german


def test_it_trains_on_the_files_of_the_command_line(file, tmp_path):
    other = shutil.copy(DEMO / "test.up", tmp_path)
    arguments = ["--lang", "en", "--config", str(file), "-o", str(tmp_path / "out")]
    assert run(["train", other, str(DEV), *arguments]) == 0
    config = Config().from_disk(tmp_path / "out" / "model-best" / "config.cfg")
    assert config["corpora"]["train"]["path"] == other
    assert config["corpora"]["train"]["max_sentences"] == 2
    assert config["components"]["graphdep_srl"]["model"]["templates"] == ["label_path"]
    assert config["initialize"]["components"]["graphdep_srl"]["frames"].endswith("frames.xml")
    assert config["training"]["max_steps"] == 3


def test_options_change_what_the_file_says(file):
    config = built(file, lang="de", epochs=4, overrides={"components.graphdep_srl.threshold": 0.4})
    assert config["training"]["max_steps"] == built("linear", epochs=4)["training"]["max_steps"]
    assert config["nlp"]["lang"] == "de"
    assert config["components"]["graphdep_srl"]["threshold"] == 0.4


@pytest.mark.parametrize(
    ("content", "more", "message"),
    [
        (b"just words", [], "is not a spaCy config"),
        (b"\xff\xfe[", [], "is not a spaCy config"),
        (b"", [], "has no graphdep_parser"),
        (None, ["--preset", "linear"], "leave out --preset"),
        (None, ["--brackets", DEMO / "train.ptb", DEMO / "dev.ptb"], "no graphdep_constituency"),
    ],
)
def test_refusals(file, content, more, message, capsys):
    if content is not None:
        file.write_bytes(content)
    arguments = [TRAIN, DEV, "--lang", "en", "--config", file, "-o", file.parent / "out", *more]
    assert run(["train", *map(str, arguments)]) == 2
    assert message in (error := capsys.readouterr().err) and error.count("\n") == 1
