"""`graphdep select` on the toy corpus."""

import json
import shutil
from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from thinc.api import Config

from spacy_graphdep._cli import run
from spacy_graphdep._training.selection import run as selection
from spacy_graphdep._training.selection.search import GreedySearch

DEMO = Path(__file__).parents[2] / "assets" / "demo"
FILES = "train.up dev.up --lang en"
SMALL = "--epochs 4 --set components.graphdep_parser.model.bits=12"
SELECT = f"select {FILES} -o out.cfg"
POOR = '--set components.graphdep_srl.model.templates=["dist","pred.suffix"]'
ROLES = f"{SELECT} --component roles --pool pool.txt {POOR}"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    files = [DEMO / "train.up", DEMO / "dev.up", "--lang", "en", "-o", folder]
    assert run(["train", *map(str, files), "--preset", "linear", *SMALL.split()]) == 0
    return folder / "model-best"


@pytest.fixture(autouse=True)
def files(graphdep):
    for name in ("train.up", "dev.up"):
        shutil.copy(DEMO / name, name)
    Path("pool.txt").write_text("pred.feats\nlabel_path\npred.word\npred.tag\narg.label side\n")


def selected(component="graphdep_srl"):
    return Config().from_disk("out.cfg")["components"][component]["model"]


def search():
    return json.loads(Path("out.cfg.work/search.json").read_text())["search"]


def test_better_roles_and_a_config_that_both_trainers_accept(graphdep):
    result = graphdep(f"{ROLES} {SMALL} --min-gain 3")
    assert (result.status, result.out) == (0, "")
    assert "added" in result.err and "dropped" in result.err and "saved out.cfg" in result.err
    templates = selected()["templates"]
    assert {"label_path", "arg.label side"} & set(templates) and len(templates) < 5
    assert search()["score"] > search()["first_score"] + 5

    assert graphdep(f"train {FILES} --config out.cfg -o ours").status == 0
    spacy_train("out.cfg", "theirs")
    before = spacy.load("out.cfg.work/pipeline/model-best").meta["performance"]["srl_f"]
    for folder in ("ours", "theirs"):
        nlp = spacy.load(f"{folder}/model-best")
        assert nlp.config["components"]["graphdep_srl"]["model"]["templates"] == templates
        assert nlp.meta["performance"]["srl_f"] > before


def test_jobs_and_interruptions_change_nothing(graphdep, model, monkeypatch):
    line = f"{ROLES} --model {model}"
    assert graphdep(line).status == 0
    expected = search(), Path("out.cfg").read_text()
    assert graphdep(f"{line} --force --jobs 3").status == 0
    assert (search(), Path("out.cfg").read_text()) == expected

    def interrupted(self, score, settle=GreedySearch.settle):
        if self.trials == 3:
            raise KeyboardInterrupt
        return settle(self, score)

    with monkeypatch.context() as patch:
        patch.setattr(GreedySearch, "settle", interrupted)
        assert graphdep(f"{line} --force").status == 130
    assert [f"role: {each}" for each in selected()["templates"]] == search()["templates"]
    assert "another min-gain" in graphdep(f"{line} --resume --min-gain 1").refusal()
    assert "--resume" in graphdep(line).refusal()
    progress = graphdep(f"{line} --resume").err
    assert "trial 4," in progress and "trial 3," not in progress
    assert (search(), Path("out.cfg").read_text()) == expected
    Path("out.cfg.work/search.json").write_text("{")
    assert "damaged" in graphdep(f"{line} --resume").refusal()


def test_the_time_budget_and_a_generated_pool(graphdep, model, monkeypatch):
    class Clock:
        """Each trial takes a minute."""

        def monotonic(self):
            return 60 * (search() or {"trials": 0})["trials"] if Path("out.cfg").exists() else 0

    monkeypatch.setattr(selection, "time", Clock())
    result = graphdep(f"{SELECT} --component roles {POOR} --model {model} --minutes 2")
    assert "the time is up" in result.err and search()["trials"] == 2
    assert search()["score"] > search()["first_score"] + 5


@pytest.mark.parametrize(
    ("component", "group", "setting", "poor", "good"),
    [
        ("predicates", "predicate", "templates", "pred.marker", "pred.pos"),
        ("parser", "label", "label_templates", "dep.is_punct", "head.pos dep.pos dir"),
    ],
)
def test_the_other_components(graphdep, model, component, group, setting, poor, good):
    Path("pool.txt").write_text(good)
    name = f"graphdep_{component}"
    line = f"{SELECT} --component {component} --group {group} --pool pool.txt --model {model}"
    start = f"components.{name}.model.{setting}={json.dumps([poor])}"
    relabel = "components.graphdep_parser.relabel=false"
    assert graphdep(line, "--set", start, "--set", relabel).status == 0
    before = Config().from_disk(model / "config.cfg")["components"][name]["model"]
    assert good in selected(name)[setting]
    assert selected(name) == {**before, setting: selected(name)[setting]}


@pytest.mark.parametrize(
    ("options", "pool", "message"),
    [
        ("", "side\narg.lema side", "pool.txt:2: Bad role template 'arg.lema side': unknown atom"),
        ("", "arc: head.word", "pool.txt:1: 'arc' is not a group under selection"),
        ("", "role:", "pool.txt:1: Bad role template '': write one or more atoms"),
        ("", "# none", "pool.txt has no templates"),
        ("--pool absent.txt", "", "absent.txt"),
        ("--component tagger", "", "choose from parser, predicates, roles"),
        ("--group arc", "", "Unknown group 'arc': choose from role"),
        ("--lemmas absent.tsv", "side", "absent.tsv"),
        ("--minutes 0", "", "--minutes must be above 0"),
        ("--min-gain -1", "", "--min-gain must be 0 or more"),
        ("--resume", "side", "no search to go on from"),
        ("--config out.cfg", "", "would replace --config"),
        ("--model en --lang de", "side", "is for 'en', not 'de'"),
    ],
)
def test_mistakes_are_refused_before_any_work(graphdep, options, pool, message):
    Path("pool.txt").write_text(pool)
    assert message in graphdep(f"{ROLES} {options}").refusal()
    assert not list(Path().glob("out*"))


def test_it_needs_a_linear_component_and_its_layer(graphdep):
    dense = Path(selection.__file__).parents[1] / "presets" / "default.cfg"
    assert (
        "not a linear model" in graphdep(f"{SELECT} --component roles --config {dense}").refusal()
    )
    no_frames = "select ud.conllu ud.conllu --lang en -o out.cfg --component roles"
    assert "no graphdep_srl" in graphdep(no_frames).refusal()


def test_a_component_whose_layer_is_not_given_is_left_out_with_a_warning(graphdep, model):
    preset = Path(selection.__file__).parents[1] / "presets" / "linear.cfg"
    line = f"{ROLES} {SMALL} --model {model} --config {preset} --minutes 1e-9"
    assert "out.cfg will lack graphdep_constituency" in graphdep(line).err
    again = graphdep(f"{line} --force --brackets", DEMO / "train.ptb", DEMO / "dev.ptb")
    assert "lack graphdep_constituency" not in again.err and selected("graphdep_constituency")
