"""Train the bundled pipeline's teacher on every layer of a folder from more_gold.py."""

import argparse
from pathlib import Path

from common import MORE, for_present_layers, run_step
from frame_files import has_files
from train import train

EPOCHS = 5
# How much of each other corpus an epoch takes, beside all of EWT.
SHARES = {
    "gum": 0.5,
    "masc-roles": 1.0,
    "masc-trees": 0.07,
    "semcor": 0.12,
    "frame-examples": 0.17,
}
SETTINGS = [
    "corpora.train.max_sentences=3",  # attention's time grows with the length of a run
    "training.eval_frequency=1800",
    # Without lemmas in its templates, the supersense labeller needs no second pass of the encoder.
    "training.annotating_components=[]",
    'components.graphdep_supersenses.model.templates=["node.word", "node.word node.pos", '
    '"node.word node[1].word", "node[-1].word node.word", "node.prefix4 node.pos"]',
    'components.graphdep_entities.model.templates=["node.form", "node.shape node.pos"]',
]


def train_teacher(
    corpus: Path,
    preset: str,
    transformer: str,
    epochs: int,
    raw_text: Path,
    jobs: int,
    output: Path,
) -> None:
    line: list[object] = [corpus, "--lang", "en", "--output", output]
    line += ["--raw-text", raw_text] * has_files(raw_text)
    line += ["--preset", preset, "--transformer", transformer * (preset == "transformer")]
    line += ["--jobs", jobs] * (preset != "linear")
    for name, share in SHARES.items():
        if (path := corpus / MORE / f"{name}.json").exists():
            line += ["--extra", path, "--extra-share", share]
    settings = for_present_layers(SETTINGS, corpus)
    train(list(map(str, [*line, "--epochs", epochs or EPOCHS, "--settings", *settings])))


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus", type=Path)
    options.add_argument("--preset", required=True)
    options.add_argument("--transformer", default="")
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--raw-text", type=Path, required=True)
    options.add_argument("--jobs", type=int, default=1)
    options.add_argument("--output", type=Path, required=True)
    run_step(train_teacher, options)
