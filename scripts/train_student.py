"""Train the bundled pipeline on EWT, GUM and the teacher's lessons."""

import argparse
import gzip
import json
import re
from pathlib import Path

from common import FRAMES, MORE, for_present_layers, run_step
from frame_files import has_files
from train import train

from spacy_graphdep._formats.rolesets import read_rolesets

STEPS, BATCH_WORDS = 18000, 1700
# An epoch takes all of EWT, this much of GUM, and this many words of lessons for each of theirs.
GUM_SHARE, LESSON_RATIO = 0.6, 6
# How much each component teaches the encoder, beside the parser.
WEIGHTS = {
    "morphologizer": 0.5,
    "lemmatizer": 0.3,
    "graphdep_srl": 2.0,
    "graphdep_supersenses": 0.3,
}
# With so many words, the student needs little dropout and large tables.
SETTINGS = [
    f"training.batcher.size={BATCH_WORDS}",
    "training.dropout=0.15",
    "training.optimizer.use_averages=true",
    "training.optimizer.beta2=0.998",  # so that the row of a rare word takes large steps
    "components.tok2vec.model.width=384",
    "components.tok2vec.model.recurrent_dropout=0.0",
    "components.tok2vec.model.language_model=0.0",
    "components.tok2vec.model.rarity=4.0",
    "components.tok2vec.model.imitation=40.0",
    "components.tok2vec.model.rows=100000",
    "components.graphdep_srl.model.rows=16000",
    # Fewer candidates pay for a wider scorer.
    "components.graphdep_srl.model.width=192",
    "components.graphdep_srl.max_up=3",
    "components.graphdep_srl.max_down=1",
    "training.annotating_components=[]",  # only supersenses' templates would read the lemmas
    # The encoder has learned the words, and their features would take more room than it does.
    "components.graphdep_entities.model.templates=[]",
    "components.graphdep_supersenses.model.templates=[]",
]
_SENSE = re.compile(rb'"sense": ?("(?:[^"\\]|\\.)+")')


def _senses(lessons: Path, frames: Path) -> list[str]:
    """Each that came up only in training would make the optimiser start its table again."""
    found: set[bytes] = set()
    for path in lessons.glob("*.json.gz"):
        found.update(_SENSE.findall(gzip.decompress(path.read_bytes())))
    return sorted({each.sense for each in read_rolesets(frames)} & set(map(json.loads, found)))


def train_student(
    corpus: Path,
    lessons: Path,
    epochs: int,
    raw_text: Path,
    settings: list[str],
    jobs: int,
    output: Path,
) -> None:
    line: list[object] = [corpus, "--lang", "en", "--output", output, "--epochs", epochs]
    line += ["--stream", lessons, "--stream-ratio", LESSON_RATIO, "--vary", "--jobs", jobs]
    line += ["--raw-text", raw_text] * has_files(raw_text)
    if (gum := corpus / MORE / "gum.json").exists():
        line += ["--extra", gum, "--extra-share", GUM_SHARE]
    output.mkdir(parents=True, exist_ok=True)
    (senses := output / "senses.json").write_text(json.dumps(_senses(lessons, corpus / FRAMES)))
    labels = {"@readers": "spacy.read_labels.v1", "path": str(senses), "require": True}
    own = [*SETTINGS, f"initialize.components.graphdep_predicates.labels={json.dumps(labels)}"]
    for name, weight in WEIGHTS.items():
        listener = f"components.{name}.model.tok2vec"
        own += [f"{listener}.@architectures=graphdep.WeightedListener.v1"]
        own += [f"{listener}.weight={weight}"]
    if not epochs:
        own += [f"training.max_steps={STEPS}", "training.eval_frequency=2000"]
    train(list(map(str, [*line, "--settings", *for_present_layers(own, corpus), *settings])))


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus", type=Path)
    options.add_argument("lessons", type=Path)
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--raw-text", type=Path, required=True)
    options.add_argument("--settings", nargs="*", default=[], metavar="KEY=VALUE")
    options.add_argument("--jobs", type=int, default=1)
    options.add_argument("--output", type=Path, required=True)
    run_step(train_student, options)
