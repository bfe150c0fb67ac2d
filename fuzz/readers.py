"""Fuzz the readers with atheris. From the project's root:

    make fuzz FUZZ="conllu -max_total_time=300"
    make fuzz FUZZ="text,lines,tokens -max_total_time=300"

Each reader is a target, and several can share a run. Other arguments go to libFuzzer. A reader
may raise GraphdepError and nothing else. What it accepts must be written in every format, read
back, and scored.
"""

import logging
import sys
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import atheris
import spacy  # noqa: F401 - imported first, so that it is not instrumented

with atheris.instrument_imports(include=["spacy_graphdep"], enable_loader_override=False):
    from spacy_graphdep._errors import GraphdepError
    from spacy_graphdep._evaluation.pairing import Treebank
    from spacy_graphdep._evaluation.scoring import score
    from spacy_graphdep._evaluation.statistics import Statistics
    from spacy_graphdep._formats.catalog import READERS, WRITERS
    from spacy_graphdep._formats.joining import join_trees
    from spacy_graphdep._formats.plain import Passage
    from spacy_graphdep._formats.writing import Losses
    from tests.formats import samples
    from tests.formats.test_ptb import MERGED

TEXT = "Zoë came.\r\n\r\n  She left,\tand\n你好。\n"
TABLES = {
    "csv": 'Notes\nid;text\n1;"Zoë said ""no"";\r\n\r\nshe left."\n;\n2;\n',
    "tsv": 'id\ttext\n1\t"No," she said.\n',
    "jsonl": '{"id": 1, "text": "Zo\\u00eb", "tags": [NaN]}\n{"text": null}\n',
}
ENTITIES = [
    "-DOCSTART- -X- -X- O\n\nZoë NNP B-NP I-PER\nleft VBD B-VP O\n\n# NN O O\n",
    "# text = Al Lee.\n1\tAl\tB-PER\t-\n2\tLee\tL-PER\t-\n3\t.\tO\t-\n",
]


def seeds(format: str) -> list[bytes]:
    if format == "ptb":
        return [MERGED.encode(), samples.write(samples.read(MERGED), "ptb").encode()]
    if format == "iob":
        return list(map(str.encode, ENTITIES))
    if format in TABLES:
        return [TABLES[format].encode(encoding) for encoding in ("utf-8", "utf-16")]
    texts = [text for name, text in samples.TREEBANKS.values() if name == format] or [TEXT]
    if format not in WRITERS:
        return [text.encode(encoding) for text in texts for encoding in ("utf-8", "utf-16")]
    written = [samples.write(samples.read(text), format) for text in (samples.CONLLU, samples.UP)]
    if format == "spacy":  # unpacked, or hardly any change would get past zlib's checksum
        return list(map(zlib.decompress, written))
    return [text.encode() for text in written + texts]


def exercise(format: str, data: bytes) -> None:
    data = zlib.compress(data, 1) if format == "spacy" else data
    lenient = {"need_roles": False, "need_words": False, "skip_invalid": True}
    with suppress(GraphdepError):
        samples.read(data, None, **lenient)
    try:
        column = ("text", "2")[len(data) % 2] if format in TABLES else None
        sentences = samples.read(data, format, column=column, **lenient)
        if format == "propbank" and sentences:
            sentences = list(join_trees(sentences, samples.read(samples.UP)))
    except GraphdepError:
        return
    if not sentences:
        return
    if isinstance(sentences[0], Passage):
        assert all(p.text == p.text.strip() and (p.text or p.row) for p in sentences)
        return
    statistics = Statistics()
    for sentence in sentences:
        statistics.add(sentence)
    statistics.report()
    score(Treebank("a", iter(sentences)), [Treebank("b", iter(sentences))])
    target = list(WRITERS)[len(data) % len(WRITERS)]
    if target == "ptb" and not (sentences := [s for s in sentences if s.brackets is not None]):
        return
    written = samples.write(map(Losses(target).note, sentences), target)
    if target in READERS:
        assert len(samples.read(written, target)) == len(sentences) or target == "spacy"


def main() -> None:
    formats = sys.argv[1].split(",") if len(sys.argv) > 1 else []
    if not formats or not set(formats) <= set(READERS):
        sys.exit(f"Name the readers to fuzz, among {', '.join(READERS)}.")
    logging.disable(logging.WARNING)

    def test_one(data: bytes) -> None:
        if data:
            exercise(formats[data[0] % len(formats)], data[1:])

    with tempfile.TemporaryDirectory(prefix="graphdep-fuzz-") as corpus:
        for index, format in enumerate(formats):
            for number, seed in enumerate(seeds(format)):
                Path(corpus, f"{format}-{number}").write_bytes(bytes([index]) + seed)
        crashes = f"-artifact_prefix={tempfile.gettempdir()}/"
        rerun = any(Path(argument).is_file() for argument in sys.argv[2:])
        atheris.Setup([sys.argv[0], crashes, *sys.argv[2:], *([] if rerun else [corpus])], test_one)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
