"""Train on other treebanks with nothing tuned, and score their test sets from gold words.

Usage: python benchmarks/treebanks.py DATA_FOLDER chinese|latin [--preset NAME] [--epochs N]

Latin is trained once for each `projectivity`, with the last tenth of its training set as dev.
"""

import argparse
from pathlib import Path

from common import print_table, trained, treebank_scores


def split_latin(treebank, work):
    blocks = (treebank / "train.conllu").read_text(encoding="utf-8").strip().split("\n\n")
    cut = len(blocks) - len(blocks) // 10
    files = work / "latin.train.conllu", work / "latin.dev.conllu"
    for file, part in zip(files, (blocks[:cut], blocks[cut:])):
        file.write_text("\n\n".join(part) + "\n\n", encoding="utf-8")
    return files


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("treebank", choices=["chinese", "latin"])
    options.add_argument("--preset", default="default")
    options.add_argument("--epochs")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    if args.treebank == "chinese":
        lang, folder, choices = "zh", args.data / "zh_gsd", ["pseudo"]
        files = folder / "train.conllu", folder / "dev.conllu"
    else:
        lang, folder = "la", args.data / "la_perseus"
        files, choices = split_latin(folder, args.work), ["projective", "pseudo", "spanning-tree"]
    flags = ["--preset", args.preset, *(["--epochs", args.epochs] if args.epochs else [])]
    rows = []
    for projectivity in choices:
        output = args.work / f"{lang}-{args.preset}-{projectivity}"
        setting = {"components.graphdep_parser.projectivity": projectivity}
        model = trained(*files, lang, output, *flags, **setting)
        scores = treebank_scores(model, folder / "test.conllu", args.work)
        rows.append([projectivity, scores["UPOS"], scores["UAS"], scores["LAS"]])
    print_table([args.treebank, "UPOS", "UAS", "LAS"], rows)


if __name__ == "__main__":
    main()
