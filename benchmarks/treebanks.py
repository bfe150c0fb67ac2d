"""Train on other treebanks with nothing tuned, and score their test sets from gold words.

Usage: python benchmarks/treebanks.py DATA_FOLDER chinese|german|latin [--preset NAME] [--split dev]

Latin has the last tenth of its training set as dev. German trains on the first 499 sentences of
its dev file, and has the last 300 as dev.
"""

import argparse
from pathlib import Path

from common import print_table, trained, treebank_scores


def _split(source, work, cut):
    blocks = source.read_text(encoding="utf-8").strip().split("\n\n")
    files = [work / f"{source.parent.name}.{name}.conllu" for name in ("train", "dev")]
    for file, part in zip(files, (blocks[: cut(len(blocks))], blocks[cut(len(blocks)) :])):
        file.write_text("\n\n".join(part) + "\n\n", encoding="utf-8")
    return files


def treebank_files(name, data, work):
    """The language's code, and its training, dev and test files."""
    if name == "chinese":
        return "zh", *(data / "zh_gsd" / f"{split}.conllu" for split in ("train", "dev", "test"))
    if name == "german":
        files = _split(data / "de_gsd" / "dev.conllu", work, lambda count: count - 300)
        return "de", *files, data / "de_gsd" / "test.conllu"
    files = _split(data / "la_perseus" / "train.conllu", work, lambda count: count - count // 10)
    return "la", *files, data / "la_perseus" / "test.conllu"


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("treebank", choices=["chinese", "german", "latin"])
    options.add_argument("--preset", default="default")
    options.add_argument("--projectivity", action="append", help="a run for each; default: pseudo")
    options.add_argument("--split", choices=["dev", "test"], default="test")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    lang, train, dev, test = treebank_files(args.treebank, args.data, args.work)
    rows = []
    for projectivity in args.projectivity or ["pseudo"]:
        output = args.work / f"{lang}-{args.preset}-{projectivity}"
        setting = {"components.graphdep_parser.projectivity": projectivity}
        model = trained(train, dev, lang, output, "--preset", args.preset, **setting)
        scores = treebank_scores(model, dev if args.split == "dev" else test, args.work)
        rows.append([projectivity, scores["UPOS"], scores["UAS"], scores["LAS"]])
    print_table([args.treebank, "UPOS", "UAS", "LAS"], rows)


if __name__ == "__main__":
    main()
