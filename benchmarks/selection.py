"""What selected role templates give the `linear` preset, and what the second-best tree's give.

Usage: python benchmarks/selection.py DATA_FOLDER selected|second-best [--model PATH] [--minutes N]

`selected` trains the preset with and without its English templates; with --minutes it selects
them anew. `second-best` trains only the roles, on the training file as one pipeline has parsed it.
--model is that pipeline, with the unselected templates, if it is already trained.
"""

import argparse
import json
from pathlib import Path

from common import graphdep, print_table, trained, treebank_scores
from spacy.attrs import SENT_START
from spacy.training import Example
from thinc.api import Config

from spacy_graphdep._pipeline.roles.sparse import SECOND_BEST
from spacy_graphdep._training.configuration import PRESETS
from spacy_graphdep._training.corpus import make_corpus
from spacy_graphdep._training.selection.groups import ROLES, find_groups
from spacy_graphdep._training.selection.sample import draw_sample
from spacy_graphdep._training.selection.trials import FrameTrials


def role_templates(config_file):
    return Config().from_disk(config_file)["components"][ROLES]["model"]["templates"]


UNSELECTED = role_templates(PRESETS / "linear.cfg")


def parsed(nlp, path):
    """An example for each sentence, with all but its roles."""
    examples = list(make_corpus(path, max_sentences=1)(nlp))
    for eg in examples:
        eg.predicted.from_array([SENT_START], eg.reference.to_array([SENT_START]))
    docs = nlp.pipe((eg.predicted for eg in examples), disable=[ROLES])
    return [Example(doc, eg.reference) for doc, eg in zip(docs, examples)]


def semantic_f1(pipe, examples):
    docs = pipe.pipe(eg.predicted.copy() for eg in examples)
    return 100 * pipe.score([Example(doc, eg.y) for doc, eg in zip(docs, examples)])["srl_f"]


def second_best(model, dev, test):
    config = Config().from_disk(model / "config.cfg", interpolate=False)
    groups = find_groups(config, ROLES, ())
    trials = FrameTrials(draw_sample(config, ROLES, str(model), 10**9), groups)
    held_out = [parsed(trials.sample.nlp, path) for path in (dev, test)]
    for name, lines in (("unselected", UNSELECTED), ("`second_best`", UNSELECTED + SECOND_BEST)):
        pipe = trials.trained(list(map(groups["role"].template, lines)))
        yield name, len(lines), *(semantic_f1(pipe, examples) for examples in held_out)


def select(model, train, dev, minutes, work):
    """The second search asks more of each template."""
    config = model / "config.cfg"
    for min_gain in (0.05, 0.08):
        start, config = config, work / f"selected-{min_gain}.cfg"
        graphdep(
            *("select", train, dev, "--lang", "en", "--component", "roles", "--model", model),
            *("--config", start, "--no-second-best", "--min-gain", min_gain, "--sample", 210_000),
            *("--minutes", minutes / 2, "--output", config, "--force"),
        )
    return config


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("part", choices=["selected", "second-best"])
    options.add_argument("--model", type=Path)
    options.add_argument("--minutes", type=float)
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    train, dev, test = (args.data / "en_ewt" / f"{s}.conllu" for s in ("train", "dev", "test"))

    def linear(name, lines):
        preset = "--preset", "linear", "--frames", args.data / "propbank" / "frames.tar.gz"
        setting = {f"components.{ROLES}.model.templates": json.dumps(lines)}
        return trained(train, dev, "en", args.work / name, *preset, **setting)

    def row(name, lines, model):
        scores = (treebank_scores(model, path, args.work) for path in (dev, test))
        return name, len(lines), *(each["semantic_f1"] for each in scores)

    model = args.model or linear("unselected", UNSELECTED)
    if args.part == "second-best":
        rows = second_best(model, dev, test)
    else:
        config = PRESETS / "linear.en.cfg"
        if args.minutes:
            config = select(model, train, dev, args.minutes, args.work)
        lines = role_templates(config)
        rows = [row("unselected", UNSELECTED, model)]
        rows.append(row("selected", lines, linear("selected", lines)))
    print_table(["set", "templates", "dev", "test"], rows)


if __name__ == "__main__":
    main()
