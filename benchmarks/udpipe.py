"""UDPipe 1 as a peer: trained on a treebank's own files, and run through `ufal.udpipe`.

Usage: python benchmarks/udpipe.py TREEBANK_FOLDER [--work FOLDER]

That only trains it, which takes about an hour; compare.py finds the model in the work folder.
"""

import argparse
import re
import time
from pathlib import Path

from common import graphdep
from ufal.udpipe import InputFormat, Model, Pipeline, ProcessingError, Sentence, Sentences, Trainer

# UDPipe's defaults, but for 100 epochs and 20 iterations. Dev picks the best of each.
TOKENIZER, TAGGER, PARSER = "epochs=30", "iterations=10", Trainer.DEFAULT


def _checked(result, error):
    if error.occurred():
        raise RuntimeError(error.message)
    return result


def _sentences(path):
    reader, error, found = InputFormat.newConlluInputFormat(), ProcessingError(), Sentences()
    reader.setText(graphdep("convert", path, "--to", "conllu"))
    while reader.nextSentence(sentence := Sentence(), error):
        found.append(sentence)
    return _checked(found, error)


def train_udpipe(treebank, work):
    target = work / "english.udpipe"
    if not target.exists():
        work.mkdir(parents=True, exist_ok=True)
        train, dev = (_sentences(treebank / f"{split}.conllu") for split in ("train", "dev"))
        error = ProcessingError()
        model = Trainer.train("morphodita_parsito", train, dev, TOKENIZER, TAGGER, PARSER, error)
        target.write_bytes(_checked(model, error))
    return target


class UDPipe:
    def __init__(self, path):
        self.path, self.model = path, Model.load(str(path))

    def parse(self, text, layout):
        """CoNLL-U, from raw text ("tokenize") or from the words of a treebank ("conllu")."""
        if layout == "conllu":  # the gold annotations must not reach it
            text = re.sub(r"(?m)^(\d+\t[^\t]+)(\t[^\t]+){7}", r"\1" + "\t_" * 7, text)
            text = re.sub(r"(?m)^\d+\.\d+\t.*\n", "", text)
        pipeline = Pipeline(self.model, layout, Pipeline.DEFAULT, Pipeline.DEFAULT, "conllu")
        error = ProcessingError()
        return _checked(pipeline.process(text, error), error)

    def words_per_cpu_second(self, texts):
        start = time.process_time()
        output = self.parse("\n\n".join(texts), "tokenize")
        seconds = time.process_time() - start
        return sum(line.split("\t")[0].isdigit() for line in output.splitlines()) / seconds


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank", type=Path)
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    train_udpipe(args.treebank, args.work / "udpipe")
