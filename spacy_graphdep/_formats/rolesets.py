"""PropBank frame files: rolesets, the words that evoke them, and what their roles mean."""

import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from .._errors import GraphdepError

# Nothing here reads the examples, and some of PropBank's own are not well-formed.
_EXAMPLES = re.compile(rb"<example\b[^>]*(?<!/)>.*?(?=</roleset>)", re.DOTALL)


@dataclass(frozen=True)
class Roleset:
    sense: str
    definition: str
    aliases: list[tuple[str, str]]  # (lemma, part of speech: "v", "n", "j" or another letter)
    roles: dict[str, tuple[str, str]]  # number: (description, function tag)


def read_rolesets(path: str | Path) -> list[Roleset]:
    """Read a folder, a tar or zip archive, or one XML file."""
    rolesets = []
    for name, content in _frame_files(Path(path)):
        try:
            frameset = ElementTree.fromstring(_EXAMPLES.sub(b"", content))
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            raise GraphdepError(f"{name}: {error}. Mend or remove this frame file.") from error
        for predicate in frameset.iter("predicate"):
            lemma = predicate.get("lemma", "")
            rolesets += [_roleset(e, lemma) for e in predicate.iter("roleset") if e.get("id")]
    if not rolesets:
        raise GraphdepError(f"{path} holds no rolesets: give a folder or archive of frame files.")
    return rolesets


def _frame_files(path: Path) -> Iterator[tuple[str, bytes]]:
    def wanted(name: str) -> bool:
        return name.lower().endswith(".xml") and not Path(name).name.startswith(".")

    if not path.exists():
        raise GraphdepError(f"No frame files at {path}: check the path.")
    try:
        if path.is_dir():
            files = sorted(file for file in path.rglob("*") if wanted(file.name))
            yield from ((str(file), file.read_bytes()) for file in files)
        elif zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                for name in filter(wanted, archive.namelist()):
                    yield f"{path}/{name}", archive.read(name)
        elif tarfile.is_tarfile(path):
            with tarfile.open(path) as tar:
                for member in tar:
                    if (
                        member.isfile()
                        and wanted(member.name)
                        and (file := tar.extractfile(member))
                    ):
                        yield f"{path}/{member.name}", file.read()
        else:
            yield str(path), path.read_bytes()
    except (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error) as error:
        raise GraphdepError(f"{path} is a damaged archive ({error}): fetch it again.") from error


def _roleset(element: ElementTree.Element, lemma: str) -> Roleset:
    def tidy(text: str | None) -> str:
        return " ".join((text or "").split())

    aliases = [(tidy(alias.text).lower(), alias.get("pos", "")) for alias in element.iter("alias")]
    roles = {
        role.get("n", ""): (tidy(role.get("descr")), role.get("f", "").upper())
        for role in element.iter("role")
        if role.get("n", "").isdigit()
    }
    sense = element.get("id", "")
    return Roleset(sense, tidy(element.get("name")), aliases or [(lemma.lower(), "")], roles)
