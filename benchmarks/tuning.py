"""Going on from the bundled pipeline to a new domain, with labels and without.

Usage: python benchmarks/tuning.py DATA_FOLDER atis|adapt [--work FOLDER] [--teacher MODEL]
"""

import argparse
import json
from itertools import islice
from pathlib import Path

from common import graphdep, print_table, script, trained

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.writing import encode_sentences


def write(path, sentences):
    path.write_bytes(b"".join(encode_sentences(sentences, "conllu")))
    return path


def compare(model, data, work):
    def scores(model, gold):
        graphdep("parse", gold, "--model", model, "--output", work / "system.conllu")
        return json.loads(graphdep("evaluate", gold, work / "system.conllu", "--json"))

    rows = []
    for name, each in (("before", "en"), ("after", model)):
        atis, ewt = (
            scores(each, data / f) for f in ("en_atis/test.conllu.gz", "en_ewt/test.conllu")
        )
        rows.append([name, atis["las"], ewt["las"], ewt["semantic_f1"]])
    print_table(["", "ATIS LAS", "EWT LAS", "EWT semantic F1"], rows)


def atis(data, work, _):
    train = write(
        work / "atis.conllu", islice(read_sentences(data / "en_atis/train.conllu.gz"), 200)
    )
    dev = data / "en_atis/dev.conllu.gz"
    compare(trained(train, dev, "en", work / "atis", "--start-from", "en"), data, work)


def adapt(data, work, teachers):
    sentences = read_sentences(data / "en_atis/train.conllu.gz")
    (work / "atis.txt").write_text("".join(" ".join(s.forms) + "\n" for s in sentences))
    options = ["--trained", work, "--epochs", 2, "--teachers", *teachers]
    script("adapt.py", "en", work / "atis.txt", *options, "--output", work / "adapted")
    compare(work / "adapted/model-best", data, work)


if __name__ == "__main__":
    rows = {row.__name__: row for row in (atis, adapt)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("row", choices=rows)
    options.add_argument("--work", type=Path, default=Path("work/tuning"))
    options.add_argument("--teacher", action="append", default=[], help="for adapt; repeatable")
    args = options.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    rows[args.row](args.data, args.work, args.teacher)
