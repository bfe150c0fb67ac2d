"""The parts of `graphdep select`: the search, the pool, the ranking and the trials."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._features.templates import Templates
from spacy_graphdep._training.configuration import build_config
from spacy_graphdep._training.run import open_corpora, train_pipeline
from spacy_graphdep._training.selection import role_trials, workers
from spacy_graphdep._training.selection.groups import (
    PREDICATES,
    ROLES,
    Group,
    find_groups,
    with_templates,
)
from spacy_graphdep._training.selection.pool import generate, read_pool
from spacy_graphdep._training.selection.ranking import Residuals, rank
from spacy_graphdep._training.selection.run import open_trials
from spacy_graphdep._training.selection.search import GreedySearch
from spacy_graphdep._training.selection.trials import FrameTrials, Trials

DEMO = Path(__file__).parents[2] / "assets" / "demo"
TRAIN, DEV = DEMO / "train.up", DEMO / "dev.up"
PARSER = "graphdep_parser"
SMALL = {f"components.{PARSER}.model.bits": 12, f"components.{PARSER}.model.folds": 2}
LETTERS = Group("templates", Templates([], extras=list("abcdefghijklmnopqrstuvwxyz"), name="toy"))


def linear(**overrides):
    corpora = open_corpora(TRAIN, DEV, "en", None, None, None)
    return build_config("linear", "en", *corpora, epochs=2, overrides=SMALL | overrides)


def letters(text):
    return [LETTERS.template(letter) for letter in text]


def present(groups):
    return [each for group in groups.values() for each in group.present]


def searched(start, pool, score, min_gain=0.1, between=lambda search: search):
    def points(templates):
        return score({each.line for each in templates})

    def propose(_, ruled_out, most):
        return [each for each in letters(pool) if each not in ruled_out][:most]

    search = GreedySearch(letters(start), points(letters(start)), min_gain, 0)
    while moves := search.next_moves(propose, 1):
        search.settle(points(search.after(moves[0])))
        search = between(search)
    return "".join(sorted(each.line for each in search.templates)), search.trials


def summed(**worth):
    return lambda chosen: sum(worth.get(letter, 0) for letter in chosen)


def test_the_search_keeps_what_pays_and_nothing_else():
    # "d" lies in a block that fails as a whole, "j" in one that passes, and "z" in the last round.
    score = summed(a=1, b=0.05, c=-1, d=1, e=-5, k=2, j=0.05, z=0.2)
    assert searched("abc", "defghijklmnopqrstuvwxyz", score)[0] == "adkz"


def test_a_template_goes_once_a_better_one_has_come():
    def score(chosen):
        return 2 if "z" in chosen else 1 if "a" in chosen else 0

    assert searched("ab", "cdefghijklmnz", lambda c: score(c) + ("b" in c))[0] == "bz"


def test_a_tie_drops_but_never_a_groups_last_template():
    assert len(searched("abc", "de", summed(), min_gain=0)[0]) == 1


def test_a_search_that_is_saved_after_each_trial_goes_the_same_way():
    def reloaded(search):
        return GreedySearch.from_json(json.loads(json.dumps(search.to_json())), {"toy": LETTERS})

    arguments = "abcpqrstuvwxyz", "defghijklmno", summed(a=1, d=1, e=-5, o=1, y=1, z=-1)
    assert searched(*arguments, between=reloaded) == searched(*arguments)


@pytest.fixture(scope="module")
def config():
    return linear()


def test_the_generated_pool(config):
    groups = find_groups(config, ROLES, ())
    template = groups["role"].template
    start = [template("arg.lemma arg.label label_path")]
    pool = generate(groups, start, second_best=True)
    assert template("arg.lemma arg.second_label second_label_path") in pool
    wanted = ["arg.label label_path", "pred[-1].word", "side label_path arg.label arg.lemma"]
    assert set(map(template, wanted)) < set(pool) and len(set(pool)) == len(pool)
    assert start[0] not in pool and template("arg.second_lemma") not in pool
    plain = generate(groups, start, second_best=False)
    assert set(plain) == {each for each in pool if "second" not in each.line}


@pytest.mark.parametrize("component", [PARSER, PREDICATES])
def test_generated_templates_suit_their_group(config, component):
    groups = find_groups(config, component, ())
    start = [group.present[-1] for group in groups.values()]
    pool = generate(groups, start, second_best=True)
    assert {each.group for each in pool} == set(groups)
    settings = with_templates(config["components"][component]["model"], groups.values(), pool)
    (changed := config.copy())["components"][component]["model"] = settings
    assert set(present(find_groups(changed, component, ()))) == set(pool)


def test_groups_that_the_parser_does_not_use_are_left_alone():
    own = f"components.{PARSER}"
    groups = find_groups(linear(**{f"{own}.order": "sibling", f"{own}.relabel": False}), PARSER, ())
    assert " ".join(groups) == "boundary first_tag first_arc tag bigram arc sibling label"


@pytest.mark.parametrize(
    ("component", "setting", "value"),
    [(PARSER, "more_templates.arc", ["head.suffix3 dir"]), (ROLES, "second_best", True)],
)
def test_templates_that_a_setting_adds_are_listed_once(config, component, setting, value):
    more = linear(**{f"components.{component}.model.{setting}": value})
    start = present(groups := find_groups(more, component, ()))
    assert set(start) > set(present(find_groups(config, component, ())))
    settings = more["components"][component]
    settings["model"] = with_templates(settings["model"], groups.values(), start)
    assert present(find_groups(more, component, ())) == start


def test_a_pool_file(config, tmp_path):
    groups, file = find_groups(config, PARSER, ["arc", "sibling", "tag"]), tmp_path / "pool.txt"
    file.write_text("# mine\r\n\r\narc: dir dist # why\r\ndist\tdir\r\nnode.word\r\n", "utf-8-sig")
    found = list(map(str, read_pool(file, groups)))
    assert found == ["arc: dir dist", "sibling: dist dir", "tag: node.word"]
    file.write_text("dir\nsibling.word dep.wrod\n")
    with pytest.raises(GraphdepError, match=r"pool.txt:2: Bad sibling template .*'dep.word'\?"):
        read_pool(file, groups)


def test_the_ranking_finds_what_explains_the_errors_and_passes_over_its_copy():
    chance = np.random.default_rng(0)
    hashes = {name: chance.integers(2**32, size=4, dtype=np.uint32) for name in "abcdef"}

    def residuals():
        values = {name: chance.integers(4, size=3000) for name in hashes}
        values["b"] = values["a"]
        odds = 1.2 * (values["a"] % 2 - 0.5) + 0.7 * (values["c"] % 2 - 0.5)
        truths = np.eye(2, dtype=bool)[1 * (chance.logistic(size=3000) < odds)]
        probs = np.full((3000, 2), 0.5)
        return Residuals(probs, truths, lambda name: hashes[name][values[name]], 0.1)

    first, second = rank(residuals(), residuals(), [], letters("fedcba"), 2, {})
    assert first.line in "ab" and second.line == "c"
    assert rank(residuals(), residuals(), letters("a"), letters("bcd"), 1, {}) == letters("c")


def test_sampled_cells_add_up_as_all_would():
    probs = np.tile([0.9, 0.06, 0.04], (20_000, 1))
    truths = np.eye(3, dtype=bool)[np.zeros(len(probs), int)]
    cells = Residuals(probs, truths, np.zeros, smallest=0.3)
    assert len(cells.gradient) < probs.size / 4
    assert cells.gradient[cells.gradient > 0].sum() == pytest.approx(2000, rel=0.05)
    assert cells.curvature.sum() == pytest.approx((probs * (1 - probs)).sum(), rel=0.05)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """So briefly trained that its trees, predicates and senses have errors."""
    settings = SMALL | {"training.max_steps": 12, "training.eval_frequency": 12}
    folder = tmp_path_factory.mktemp("model")
    return str(train_pipeline(TRAIN, DEV, "en", folder, preset="linear", overrides=settings))


@pytest.mark.parametrize("trees", ["gold", "predicted"])
def test_role_trials_score_as_the_component_does(model, trees, monkeypatch):
    monkeypatch.setattr(role_trials, "LEAST_CHANCE", 1)
    monkeypatch.setattr(role_trials, "STEP_SHARE", 1)
    config = linear(**{f"components.{ROLES}.trees": trees})
    quick = open_trials(config, ROLES, (), model, 10**6)
    slow, group = FrameTrials(quick.sample, quick.groups), quick.groups["role"]
    lines = [["side", "arg.pos"], ["second_label_path", "arg[-1].tag sense"], ["label_path"]]
    sets = [group.present, *(list(map(group.template, each)) for each in lines)]
    scores = list(map(quick.score, sets))
    assert scores == pytest.approx(list(map(slow.score, sets))) and len(set(scores)) > 2


def test_role_trials_on_fewer_rows_learn_the_same_odds(model, monkeypatch):
    """With one template, the weights must give each class its share of all the rows."""
    monkeypatch.setattr(role_trials, "DOUBT", 1.2)
    own = f"components.{ROLES}.model"
    settings = {f"{own}.templates": ["side"], f"{own}.rate": 0.5}
    config = linear(
        **{"training.max_steps": 400, f"components.{ROLES}.skip_labels": [], **settings}
    )
    trials = open_trials(config, ROLES, (), model, 10**6)
    whole = role_trials.PairTable(trials.sample, trials._pipe, trials.sample.train, True)
    side = present(trials.groups)
    assert len(trials._train.truths) < 0.6 * len(whole.truths)
    weights = trials._fit(trials._train.keys(side), 1)
    probs = role_trials.softmax(weights.scores(whole.keys(side), training=False))
    assert probs[:, 0].mean() == pytest.approx(whole.truths[:, 0].mean(), abs=0.05)


def test_a_sample_is_smaller_and_gets_as_many_passes(config, model):
    whole, part = (open_trials(config, PREDICATES, (), model, n).sample for n in (10**6, 100))
    assert 100 <= sum(map(len, part.train)) < 170 < sum(map(len, whole.train))
    assert whole.steps == config["training"]["max_steps"]
    assert abs(part.steps - whole.steps * len(part.batches) / len(whole.batches)) < 1


def test_kept_trees_change_no_weight(config, model):
    trials = open_trials(config, PREDICATES, (), model, 10**6)
    start = present(trials.groups)
    trials.trained(start[::2])
    plain = Trials(trials.sample, trials.groups)
    assert trials.trained(start).model.to_bytes() == plain.trained(start).model.to_bytes()


def test_a_kept_first_pass_changes_no_weight(config):
    trials = open_trials(config, PARSER, (), None, 10**6)
    start = present(trials.groups)
    trials.trained(start)
    plain = Trials(trials.sample, trials.groups)
    for group, fits in (("arc", 1), ("first_arc", 2)):
        fewer = [each for each in start if each != trials.groups[group].present[0]]
        assert trials.trained(fewer).model.to_bytes() == plain.trained(fewer).model.to_bytes()
        assert trials._fitted.cache_info().misses == fits


def test_workers_that_cannot_fork_give_the_same_scores(config, model, monkeypatch):
    monkeypatch.setattr(workers, "_can_fork", lambda: False)
    trials = (opener := partial(open_trials, config, ROLES, (), model, 10**6))()
    sets = [[each] for each in present(trials.groups)[:2]]
    with workers.scoring(None, opener, 2) as score_all:
        assert score_all(sets) == list(map(trials.score, sets))
