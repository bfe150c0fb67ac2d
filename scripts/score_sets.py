"""Score a pipeline on each dev set of a folder from more_gold.py, or on each of its other sets.

Words and sentences are the gold ones. The mean is the figure by which settings are chosen.
"""

import argparse
import json
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import srsly
from common import HELD_OUT, run_step
from evaluate import scores_on

from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._training.treebanks import read_training_sentences

_OF_TREES = ("upos", "lemmas", "las")
# By the start of a set's name. Any other set is a UD treebank.
MEASURES = {
    "ewt": (*_OF_TREES, "predicate_f1", "semantic_f1", "span_f1", "bracket_f1", "entity_f1"),
    "masc": ("span_f1", "bracket_f1"),
    "semcor": ("supersense_f1",),
}
_LABELLERS = {"entity_f1": "graphdep_entities", "supersense_f1": "graphdep_supersenses"}
IN_MEAN = ("las", "semantic_f1", "span_f1", "bracket_f1")


def score_sets(model: Path, corpus: Path, split: str, output: Path) -> None:
    meta = srsly.read_json(model / "meta.json")
    enabling = [word for name in meta["disabled"] for word in ("--enable", name)]
    # These layers pass through a pipeline that does not predict them.
    copied = {key for key, name in _LABELLERS.items() if name not in meta["components"]}
    table = {}
    with TemporaryDirectory() as scratch:
        ewt = Path(scratch, f"ewt.{split}.json")
        joined = read_training_sentences(corpus / f"{split}.conllu", str(corpus / f"{split}.ptb"))
        ewt.write_bytes(b"".join(encode_sentences(joined, "json")))
        for path in (ewt, *sorted((corpus / HELD_OUT).glob("*.json"))):
            if ("dev" in path.name) == (split == "dev"):
                scores = scores_on(model, path, *enabling)
                names = MEASURES.get(path.name.partition(".")[0], _OF_TREES)
                table[path.stem] = row = {
                    name: scores[name] for name in names if name in scores.keys() - copied
                }
                print(path.stem, *(f"{name} {value:.2f}" for name, value in row.items()), sep="  ")
    average = mean(row[name] for row in table.values() for name in IN_MEAN if name in row)
    print(f"mean {average:.2f}")
    output.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(output) as stream:
        stream.write(json.dumps({**table, "mean": average}, indent=1).encode())


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--split", choices=["dev", "test"], default="dev")
    options.add_argument("--output", type=Path, required=True)
    run_step(score_sets, options)
