"""Training runs that are kept in a work folder, so that none is made twice."""

import json
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from common import graphdep, trained

from spacy_graphdep._formats.writing import encode_sentences


def write_conllu(path, sentences):
    path.write_bytes(b"".join(encode_sentences(sentences, "conllu")))
    return path


@dataclass
class Runs:
    """Runs on one language. `dev` picks each run's checkpoint, and `gold` scores it."""

    work: Path
    lang: str
    dev: Path
    gold: Path
    seeds: int = 1

    def model(self, name, train, *flags, seed=0, **settings):
        """Train, unless a run of this name and seed has finished; return the model's folder."""
        output = self.work / f"{name}.{seed}"
        if not (output / "finished").exists():
            trained(train, self.dev, self.lang, output, *flags, **{"system.seed": seed}, **settings)
            (output / "finished").touch()
        return output / "model-best"

    def parsed(self, model, text, *flags):
        """The model's analyses of a file, which are kept beside it."""
        output = model.parent / f"parsed.{text.name}.conllu"
        if not output.exists():
            graphdep("parse", text, "--model", model, "--output", output, *flags)
        return output

    def score(self, model):
        """What `graphdep evaluate --json` says of the model, on the gold file's own words."""
        return json.loads(graphdep("evaluate", self.gold, self.parsed(model, self.gold), "--json"))

    def mean(self, name, train, *flags, **settings):
        """Train and score with each seed; return the mean UAS and LAS."""
        scores = [
            self.score(self.model(name, train, *flags, seed=seed, **settings))
            for seed in range(self.seeds)
        ]
        return [fmean(each[metric] for each in scores) for metric in ("uas", "las")]
