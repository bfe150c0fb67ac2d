"""Where sentences go: standard output, a file, a gzipped file, or a folder."""

import gzip
import os
import sys
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from pathlib import Path

from ..atomic import atomic_file
from ..errors import GraphdepError
from ..formats.sentence import Sentence
from ..formats.sources import STANDARD_INPUT
from ..formats.writing import WRITERS, Losses, check_writable, encode_sentences, format_of_name
from .progress import with_progress


class Destination:
    """Made before the work starts, so that a mistake in it is found at once."""

    def __init__(self, output: str | None, format: str | None, inputs: Sequence[str]) -> None:
        self.path = None if output in (None, "-") else Path(output or ".")
        self.is_folder = self.path is not None and (
            self.path.is_dir() or str(output).endswith(("/", os.sep))
        )
        self.inputs = [Path(name) for name in inputs if name != STANDARD_INPUT]
        self.on_terminal = self.path is None and sys.stdout.isatty()
        by_name = format_of_name(self.path) if self.path and not self.is_folder else None
        self.format = format or by_name or ("table" if self.on_terminal else "conllu")
        check_writable(self.format)
        if self.on_terminal and self.format == "spacy":
            raise GraphdepError("spacy is a binary format: give --output FILE.spacy.")
        if self.path and not self.is_folder and not self.path.parent.is_dir():
            raise GraphdepError(f"{output}: there is no folder {self.path.parent}; make it first.")

    def write(self, sentences: Iterable[Sentence], unimportant: Collection[str] = ()) -> None:
        """Write them all, then warn of what the format left out, except the `unimportant`."""
        losses = Losses(self.format, unimportant)
        sentences = map(losses.note, with_progress(sentences, bar=not self.on_terminal))
        if self.path is None:
            for piece in encode_sentences(sentences, self.format):
                sys.stdout.buffer.write(piece)
            sys.stdout.buffer.flush()
        elif self.is_folder:
            self._write_folder(self.path, sentences)
        else:
            self._write_file(self.path, sentences)
        losses.warn()

    def _write_file(self, path: Path, sentences: Iterable[Sentence]) -> None:
        pieces = encode_sentences(sentences, self.format)
        with atomic_file(path) as stream:
            if path.suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
                    packed.writelines(pieces)
            else:
                stream.writelines(pieces)

    def _write_folder(self, folder: Path, sentences: Iterable[Sentence]) -> None:
        """A file for each input file, under the same name."""
        taken = {
            file.resolve(): file
            for path in self.inputs
            for file in (path.rglob("*") if path.is_dir() else [path])
        }
        folder.mkdir(parents=True, exist_ok=True)
        for name, group in groupby(sentences, key=lambda sentence: sentence.origin.file):
            source = Path(name)
            target = folder / self._relative_name(source)
            if (other := taken.setdefault(target.resolve(), source)) != source:
                raise GraphdepError(
                    f"{source} would be written to {target}, which belongs to {other}; "
                    "rename one of them, or write to another folder."
                )
            target.parent.mkdir(parents=True, exist_ok=True)
            self._write_file(target, group)

    def _relative_name(self, source: Path) -> Path:
        parts = next(
            (source.relative_to(path).parts for path in self.inputs if path in source.parents),
            (source.name.strip("<>"),),
        )
        # The names in an archive must not lead out of the folder.
        name = Path(*(part for part in parts if part != ".."))
        name = name.with_suffix("") if name.suffix.lower() == ".gz" else name
        return name.with_suffix(WRITERS[self.format].extensions[0])
