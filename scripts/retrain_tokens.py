"""Teach a trained pipeline's tokenizer anew, from its treebank and from raw text.

The components' weights stay as they are. The parser's sentence boundaries change all the same,
since it weighs what the tokenizer has learned about abbreviations and capitals.
"""

import argparse
from pathlib import Path

import spacy
from common import run_step

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._loading import load
from spacy_graphdep._pipeline.tokenizers.orthography import Orthography
from spacy_graphdep._pipeline.tokenizers.rules import TreebankTokenizer
from spacy_graphdep._training.corpus import make_corpus


def retrain(model: Path, corpus: Path, raw_text: Path | None, output: Path) -> None:
    nlp = load(model)
    if not isinstance(nlp.tokenizer, TreebankTokenizer):
        raise GraphdepError(f"{model} has no graphdep.Tokenizer.v1 to teach: leave this step out.")
    # A twin learns, so that the treebank's words stay out of the stored vocabulary.
    twin = spacy.blank(nlp.lang, config={"nlp": {"tokenizer": nlp.config["nlp"]["tokenizer"]}})
    examples = list(make_corpus(corpus / "train.conllu")(twin))
    twin.tokenizer.initialize(lambda: examples, raw_text=raw_text)
    orthography = Orthography.of(twin.vocab)
    orthography.save_in(nlp.vocab)
    nlp.tokenizer.from_bytes(twin.tokenizer.to_bytes(exclude=["vocab"]), exclude=["vocab"])
    with atomic_folder(output) as draft:
        nlp.to_disk(draft)
    print(f"tokens: {len(orthography.abbreviations):,} abbreviations")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--raw-text", type=Path, help="a file or folder of text, gzipped or not")
    options.add_argument("--output", type=Path, required=True)
    run_step(retrain, options)
