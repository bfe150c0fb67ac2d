"""The steps by which the bundled pipeline learns from teachers.

They apply to the default preset on EWT, given the texts. Otherwise each leaves its folder empty,
and the pipeline that learned from the treebank alone is the one that is stored.
"""

import argparse
import shutil
import sys
from pathlib import Path

from common import graphdep, is_ewt, run_step
from join_teachers import join
from teaching_text import gather
from train import train

from spacy_graphdep._errors import GraphdepError

WIKITEXT = Path("assets/wikitext-2/train.txt")
NTREX = Path("assets/ntrex/newstest2019-src.eng.txt")
PUD = Path("assets/ud-pud/en_pud-ud-test.conllu")

TEACHER_EPOCHS = 5
TEXT_SHARE = 0.55
STEPS = 16_000
# With four times the words, the student needs less dropout and larger tables.
STUDENT = [
    "training.dropout=0.22",
    "components.tok2vec.model.recurrent_dropout=0.1",
    "components.tok2vec.model.language_model=0.0",
    "components.tok2vec.model.rarity=4.0",
    "components.tok2vec.model.rows=44000",
    "components.graphdep_srl.model.rows=16000",
]


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def _has_texts() -> bool:
    missing = [str(path) for path in (WIKITEXT, NTREX, PUD) if not path.is_file()]
    if len(missing) == 3:
        print(f"warning: without {', '.join(missing)}, no teacher is trained.", file=sys.stderr)
    elif missing:
        raise GraphdepError(
            f"{missing[0]} is missing: run `spacy project assets`, or put a copy there."
        )
    return not missing


def train_teacher(corpus: Path, work: Path, given: argparse.Namespace) -> None:
    if not (is_ewt(given.train) and given.preset == "default" and _has_texts()):
        _emptied(work / "teacher")
        return
    line = [corpus, "--lang", "en", "--no-brackets", "--output", work / "teacher"]
    line += ["--preset", given.teacher_preset, "--transformer", given.transformer]
    train([*map(str, line), "--epochs", str(given.epochs or TEACHER_EPOCHS)])


def label_text(corpus: Path, work: Path, given: argparse.Namespace) -> None:
    teacher, folder = work / "teacher" / "model-best", _emptied(work / "lessons")
    if not teacher.exists():
        return
    text, first, second = (folder / name for name in ("text.txt", "first.conllu", "second.json"))
    gather(corpus, WIKITEXT, NTREX, teacher, PUD, text)
    faster = ["--set", "components.tok2vec.model.bfloat16=always"]
    faster *= given.teacher_preset == "transformer"
    graphdep("parse", text, "--from", "tokens", "--model", teacher, *faster, "--output", first)
    base = work / "base" / "model-best"
    graphdep("parse", first, "--keep", "tags,trees", "--model", base, "--output", second)
    join(corpus, [first, second], folder / "joined.json")


def train_student(corpus: Path, work: Path, given: argparse.Namespace) -> None:
    if not (lessons := work / "lessons" / "joined.json").exists():
        _emptied(work / "student")
        return
    line = [corpus, "--lang", "en", "--extra", lessons, "--extra-share", TEXT_SHARE]
    line += ["--output", work / "student", "--epochs", given.epochs, "--settings", *STUDENT]
    if not given.epochs:
        line += [f"training.max_steps={STEPS}", "training.eval_frequency=1000"]
    train([*map(str, line), *given.settings])


def teach(step: str, corpus: Path, work: Path, **others: object) -> None:
    steps = {"teacher": train_teacher, "text": label_text, "student": train_student}
    steps[step](corpus, work, argparse.Namespace(**others))


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("step", choices=["teacher", "text", "student"])
    options.add_argument("corpus", type=Path)
    options.add_argument("--work", type=Path, required=True, help="the folder of the runs")
    options.add_argument("--train", type=Path, help="the corpus's source")
    options.add_argument("--preset", default="default")
    options.add_argument("--teacher-preset", default="transformer")
    options.add_argument("--transformer", default="")
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--settings", nargs="*", default=[], metavar="KEY=VALUE")
    run_step(teach, options)
