"""Where sentences go: standard output, a file, a gzipped file, or a folder."""

import gzip
import os
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, groupby
from pathlib import Path

from .._atomic import atomic_file
from .._errors import GraphdepError
from .._formats.catalog import FORMATS
from .._formats.detection import was_parsed_from_text
from .._formats.faults import count, logger
from .._formats.sentence import Sentence
from .._formats.sources import STANDARD_INPUT, Source
from .._formats.writing import Losses, check_writable, encode_sentences, format_of_name, suffix_of
from .finished import Provenance, is_marked
from .progress import counting_words, with_progress


class Destination:
    """Made before the work starts, so that a mistake in it is found at once."""

    def __init__(self, output: str | None, format: str | None, inputs: Sequence[str]) -> None:
        self.path = None if output in (None, "-") else Path(output or ".")
        self.is_folder = self.path is not None and (
            self.path.is_dir() or str(output).endswith(("/", os.sep))
        )
        self.inputs = [Path(name) for name in inputs if name != STANDARD_INPUT]
        self.on_terminal = self.path is None and sys.stdout.isatty()
        self._provenance: dict[str, Provenance] = {}
        by_name = format_of_name(self.path) if self.path and not self.is_folder else None
        self.format = format or by_name or ("table" if self.on_terminal else "conllu")
        check_writable(self.format)
        self._suffix = suffix_of(self.path) if self.path and not self.is_folder else ""
        if not format and self._suffix in (".csv", ".tsv"):
            logger.warning(f"{output} gets {self.format}; for a spreadsheet, give --to triples.")
        if self.on_terminal and FORMATS[self.format].media_type == "application/octet-stream":
            raise GraphdepError(f"{self.format} is a binary format: give --output FILE.")
        if self.path and not self.is_folder and not self.path.parent.is_dir():
            raise GraphdepError(f"{output}: there is no folder {self.path.parent}; make it first.")

    def refuse_to_replace_input(self) -> None:
        """For `convert`, whose output may look just like a treebank that the folder is read for."""
        if (
            self.path
            and self.path.is_file()
            and self._inside_input
            and self.path not in self.inputs
        ):
            with open(self.path, "rb") as stream:
                source = Source(str(self.path), stream)
            if source.head and not was_parsed_from_text(source, None) and not is_marked(self.path):
                raise GraphdepError(
                    f"{self.path} is in a folder that is read, and would be replaced; if it is an "
                    "earlier result delete it, and else write elsewhere."
                )

    def is_output(self, file: Path) -> bool:
        """Whether a file in an input's folder is one that this command writes."""
        if self.path is None:
            with suppress(OSError, ValueError):  # the shell may send standard output there
                return os.path.samestat(file.stat(), os.fstat(sys.stdout.fileno()))
            return False
        if not self.is_folder:
            return file.resolve() == self.path.resolve()
        return self._in_output_folder(file) or file.resolve() in self._beside_sources

    def _in_output_folder(self, file: Path) -> bool:
        """Whether it is in an input's folder only because the output's lies inside that."""
        inner = Path(self.path or "").resolve()
        return self._inside_input and inner in file.resolve().parents

    @cached_property
    def _inside_input(self) -> bool:
        """Whether the output lies in one of the folders that are read."""
        above = self.path.resolve().parents if self.path else ()
        return any(path.resolve() in above for path in self.inputs)

    @cached_property
    def _beside_sources(self) -> set[Path]:
        """Where the output's folder is an input too, the places of the results of its files."""
        folder = Path(self.path or "").resolve()
        files = (f for path in self.inputs if path.resolve() == folder for f in path.rglob("*"))
        pairs = ((file, folder / self._relative_name(file)) for file in files if file.is_file())
        return {target for file, target in pairs if target != file.resolve()}

    def write(self, sentences: Iterable[Sentence], unimportant: Collection[str] = ()) -> None:
        """Write them all, then warn of what the format left out, except the `unimportant`."""
        if self.is_folder:
            files = groupby(sentences, key=lambda sentence: sentence.origin.file)
            self.write_files(files, unimportant)
            return
        losses = Losses(self.format, unimportant)
        sentences = map(losses.note, with_progress(sentences, bar=not self.on_terminal))
        if self.path is None:
            for piece in self._encode(sentences):
                sys.stdout.buffer.write(piece)
            sys.stdout.buffer.flush()
        else:
            self._write_file(self.path, sentences)
            if self._inside_input and self.path not in self.inputs:
                Provenance(STANDARD_INPUT, "").mark(self.path)
        losses.warn()

    def write_files(
        self, files: Iterable[tuple[str, Iterable[Sentence]]], unimportant: Collection[str] = ()
    ) -> None:
        """Into the folder, a file for each input file."""
        losses = Losses(self.format, unimportant)
        Path(self.path or "").mkdir(parents=True, exist_ok=True)
        with counting_words() as note:
            for name, sentences in files:
                target = self._claim_target(Path(name))
                target.parent.mkdir(parents=True, exist_ok=True)
                self._write_file(target, map(losses.note, map(note, sentences)))
                # What another command wrote must not pass for the work of `parse`.
                (self._provenance.pop(name, None) or Provenance(name, "")).mark(target)
        losses.warn()

    def unfinished(self, sources: Iterable[Source], made_by: str, redo: bool) -> Iterator[Source]:
        """The sources whose files the folder does not hold yet, or with `redo` all of them."""
        skipped = 0
        for source in sources:
            provenance = Provenance(source.name, made_by)
            if not redo and provenance.has_given(self._claim_target(Path(source.name))):
                skipped += 1
            else:
                self._provenance[source.name] = provenance
                yield source
        if skipped:
            logger.warning(f"skipped {count(skipped, 'finished file')}; --overwrite redoes all.")

    def _encode(self, sentences: Iterable[Sentence]) -> Iterator[bytes]:
        """Empty input gives empty output, even in the formats that have a frame around it."""
        rest = iter(sentences)
        for first in rest:
            yield from encode_sentences(chain([first], rest), self.format, self._suffix == ".csv")

    def _write_file(self, path: Path, sentences: Iterable[Sentence]) -> None:
        pieces = self._encode(sentences)
        with atomic_file(path) as stream:
            if path.suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
                    packed.writelines(pieces)
            else:
                stream.writelines(pieces)

    @cached_property
    def _owners(self) -> dict[Path, Path]:
        """For each path that is taken, the input file that it belongs to."""
        return {
            file.resolve(): file
            for path in self.inputs
            for file in (path.rglob("*") if path.is_dir() else [path])
            if not (path.is_dir() and self._in_output_folder(file))
            and not (file.resolve() in self._beside_sources and is_marked(file))
        }

    def _claim_target(self, source: Path) -> Path:
        target = Path(self.path or "", self._relative_name(source))
        if (other := self._owners.setdefault(target.resolve(), source)) != source:
            raise GraphdepError(
                f"{source} would be written to {target}, which belongs to {other}; "
                "rename one of them, or write to another folder."
            )
        return target

    def _relative_name(self, source: Path) -> Path:
        parts = next(
            (source.relative_to(path).parts for path in self.inputs if path in source.parents),
            (source.name.strip("<>"),),
        )
        # The names in an archive must not lead out of the folder.
        name = Path(*(part for part in parts if part != ".."))
        name = name.with_suffix("") if name.suffix.lower() == ".gz" else name
        return name.with_suffix(FORMATS[self.format].extensions[0])
