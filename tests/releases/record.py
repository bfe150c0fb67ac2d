"""Store what the installed release stores, for `test_releases.py` to open in every later one.

python -m tests.releases.record tests/releases/format-N
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import spacy
from spacy.tokens import DocBin

import spacy_graphdep
from spacy_graphdep._cli import run
from tests.releases.surface import TEXTS, described, interface

DEMO = Path(__file__).parents[2] / "assets" / "demo"
SMALL = {
    "default": [
        *("tok2vec.model.width=32", "tok2vec.model.depth=1", "tok2vec.model.rows=300"),
        *("tok2vec.model.embed_width=16", "tok2vec.model.language_model=0"),
        *("graphdep_parser.model.arc_width=16", "graphdep_parser.model.label_width=16"),
        *("graphdep_parser.model.rank=8", "morphologizer.model.rank=8", "lemmatizer.model.rank=8"),
        *(
            f"graphdep_{name}.model.{setting}"
            for name in ("predicates", "srl", "constituency")
            for setting in ("width=16", "rows=200")
        ),
    ],
    "linear": ["graphdep_parser.model.bits=13"],
}


def graphdep(*arguments):
    assert run(list(map(str, arguments))) == 0


def record(folder):
    folder.mkdir()
    (folder / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(interface())))
    graphdep("lexicon", DEMO / "train.up", "-o", folder / "lexicon.bin")
    expected = {}
    with tempfile.TemporaryDirectory() as scratch:
        for preset, settings in SMALL.items():
            model = Path(scratch, preset, "model-best")
            graphdep(
                *("train", DEMO / "train.up", DEMO / "dev.up", "--lang", "en", "-o", model.parent),
                *("--preset", preset, "--frames", DEMO / "frames.xml"),
                *("--brackets", DEMO / "train.ptb", DEMO / "dev.ptb"),
                *(["--lexicon", folder / "lexicon.bin"] if preset == "linear" else []),
                *("--epochs", 30 if preset == "default" else 2),
                *(word for setting in settings for word in ("--set", f"components.{setting}")),
            )
            nlp = spacy.load(model)
            nlp.config["paths"] = dict.fromkeys(nlp.config["paths"])
            nlp.to_disk(model)
            shutil.make_archive(str(folder / preset), "xztar", model)
            expected[preset] = [described(doc) for doc in spacy.load(model).pipe(TEXTS)]
            parsed = Path(scratch, f"{preset}.conllu")
            graphdep("parse", DEMO / "test.up", "--model", model, "-o", parsed)
        graphdep("ensemble", *Path(scratch).glob("*.conllu"), "-o", folder / "forest.conllu")
    graphdep("convert", folder / "forest.conllu", "-o", folder / "forest.spacy")
    docs = list(spacy_graphdep.load("en").pipe(TEXTS))
    expected["docs"] = list(map(described, docs))
    DocBin(docs=docs).to_disk(folder / "docs.spacy")
    (folder / "docs.json").write_text(json.dumps([doc.to_json() for doc in docs]))
    (folder / "doc.bytes").write_bytes(docs[0].to_bytes(exclude=["tensor"]))
    (folder / "expected.json").write_text(json.dumps(expected))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
