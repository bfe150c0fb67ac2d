"""What a guide, pair counts and clusters add to the `linear` preset.

python benchmarks/hints.py DATA guide | stacking
"""

import argparse
import random
from dataclasses import replace
from pathlib import Path

from common import graphdep, print_table
from runs import Runs, write_conllu

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import BLANK

LINEAR = ("--preset", "linear")
SMALL = 500
# A small BiLSTM that is trained briefly, since the jackknife doubles its cost.
BRIEF_GUIDE = ("--epochs", 10, "--set", "components.tok2vec.model.width=192")


def trees_alone(sentence):
    """Without the layers that only one of the two schemes has."""
    blank = (BLANK,) * len(sentence)
    return replace(sentence, lemmas=blank, feats=blank, frames=None, comments=())


def schemes(data, work, part):
    """A part of EWT as UD trees, and the same sentences' brackets converted by head rules."""
    converted = work / f"converted.{part}.conllu"
    graphdep("convert", data / f"en_ewt/{part}.ptb", "--output", converted)
    ud = (s for s in read_sentences(data / f"en_ewt/{part}.conllu") if not s.marked_unannotated)
    return {
        "UD": list(map(trees_alone, ud)),
        "head rules": list(map(trees_alone, read_sentences(converted))),
    }


def guide(data, work, part, seeds):
    train, dev, gold = (schemes(data, work, each) for each in ("train", "dev", part))
    order = random.Random(0).sample(range(len(train["UD"])), len(train["UD"]))
    small = order[:SMALL]
    taken = {train["UD"][number].forms for number in small}
    large = sorted(number for number in order if train["UD"][number].forms not in taken)

    def runs(scheme):
        folder = work / scheme.replace(" ", "_")
        folder.mkdir(exist_ok=True)
        for name, numbers in (("small", small), ("large", large)):
            write_conllu(folder / f"{name}.conllu", [train[scheme][n] for n in numbers])
        picks = write_conllu(folder / "picks.conllu", dev[scheme][::4])
        scored = write_conllu(folder / f"{part}.conllu", gold[scheme])
        return Runs(folder, "en", picks, scored, seeds)

    def rows():
        for target, source in (("UD", "head rules"), ("head rules", "UD")):
            ours, theirs = runs(target), runs(source)
            model = theirs.model("large", theirs.work / "large.conllu", *LINEAR)
            treebank = ours.work / "small.conllu"
            alone = ours.mean("alone", treebank, *LINEAR)
            guided = ours.mean("guided", treebank, *LINEAR, "--guide", model)
            as_it_is = ours.score(model)["uas"]
            yield target, source, as_it_is, alone[0], guided[0], guided[0] - alone[0]

    print(f"{SMALL} sentences, guided by {len(large):,} others; UAS in the scheme of the {SMALL}")
    print_table(["scheme", "guide's scheme", "the guide itself", "alone", "guided", "gain"], rows())


def stacking(data, work, part, seeds):
    """As in zhao2009, the counts, the clusters and the guide all come from the training file."""
    train, dev, gold = (data / f"zh_gsd/{each}.conllu" for each in ("train", "dev", part))
    runs = Runs(work, "zh", dev, gold, seeds)
    lexicon, clusters = work / "lexicon", work / "clusters.txt"
    graphdep("lexicon", train, "--output", lexicon)
    graphdep("clusters", train, "--output", clusters)
    lexical = "--lexicon", lexicon, "--clusters", clusters
    model = runs.model("guide", train, *BRIEF_GUIDE)
    cache = f"initialize.components.graphdep_parser.guide_cache={work / 'folds'}"

    def rows():
        scores = runs.score(model)
        yield "the guide itself", scores["uas"], scores["las"], None
        alone = runs.mean("alone", train, *LINEAR)
        yield "`linear` alone", *alone, None
        for title, name, flags in (
            ("with pair counts and clusters", "lexical", lexical),
            ("and with stacking", "stacked", (*lexical, "--guide", model, "--set", cache)),
        ):
            helped = runs.mean(name, train, *LINEAR, *flags)
            yield title, *helped, helped[1] - alone[1]

    print_table(["Chinese", "UAS", "LAS", "gain in LAS"], rows())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("row", choices=["guide", "stacking"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--dev", action="store_true", help="score on dev, not on test")
    parser.add_argument("--work", type=Path, default=Path("runs"), help="finished runs are kept")
    options = parser.parse_args()
    work = (options.work / options.row).resolve()
    work.mkdir(parents=True, exist_ok=True)
    row = {"guide": guide, "stacking": stacking}[options.row]
    row(options.data, work, "dev" if options.dev else "test", options.seeds)


if __name__ == "__main__":
    main()
