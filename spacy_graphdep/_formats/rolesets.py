"""PropBank frame files: rolesets, the words that evoke them, and what their roles mean."""

import codecs
import re
import tarfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from .._archives import ARCHIVE_DAMAGE
from .._errors import GraphdepError
from .roleset_examples import RolesetExample, read_examples

# Some of PropBank's own examples are not well-formed, so the XML parser does not see them.
_EXAMPLES = re.compile(rb"<example\b[^>]*(?<!/)>.*?(?=</roleset>)", re.DOTALL)
_DECLARED = re.compile(r"""\A(\s*<\?xml[^>]*?)\sencoding\s*=\s*["']([\w.-]+)["']""")


@dataclass(frozen=True)
class Roleset:
    sense: str
    definition: str
    aliases: list[tuple[str, str]]  # (lemma, part of speech: "v", "n", "j" or another letter)
    roles: dict[str, tuple[str, str]]  # number: (description, function tag)
    example_markup: bytes = field(default=b"", repr=False)

    def examples(self) -> list[RolesetExample]:
        return list(read_examples(self.example_markup))


def read_rolesets(path: str | Path) -> list[Roleset]:
    """Read a folder, a tar or zip archive, or one XML file."""
    rolesets: list[Roleset] = []
    for name, content in _frame_files(Path(path)):
        try:
            rolesets += _rolesets(as_utf8(content))
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            raise GraphdepError(f"{name}: {error}. Mend or remove this frame file.") from error
    if not rolesets:
        raise GraphdepError(f"{path} holds no rolesets: give a folder or archive of frame files.")
    return rolesets


def as_utf8(content: bytes) -> bytes:
    """A frame file without the encoding that it marks or declares, so that patterns can read it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif declared := _DECLARED.match(content[:200].decode("latin-1")):
        encoding = declared[2]
    else:
        return content
    if codecs.lookup(encoding).name == "utf-8":
        return content
    return _DECLARED.sub(r"\1", content.decode(encoding)).encode()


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
    except ARCHIVE_DAMAGE as error:
        raise GraphdepError(f"{path} is a damaged archive ({error}): fetch it again.") from error


def _rolesets(content: bytes) -> Iterator[Roleset]:
    examples: list[bytes] = []

    def set_aside(found: re.Match[bytes]) -> bytes:
        examples.append(found[0])
        return b'<examples at="%d"/>' % (len(examples) - 1) + b"\n" * found[0].count(b"\n")

    for predicate in ElementTree.fromstring(_EXAMPLES.sub(set_aside, content)).iter("predicate"):
        for element in predicate.iterfind(".//roleset[@id]"):
            own = (examples[int(place.attrib["at"])] for place in element.iter("examples"))
            yield _roleset(element, predicate.get("lemma", ""), b"".join(own))


def _roleset(element: ElementTree.Element, lemma: str, examples: bytes) -> Roleset:
    def tidy(text: str | None) -> str:
        return " ".join((text or "").split())

    aliases = [(tidy(alias.text).lower(), alias.get("pos", "")) for alias in element.iter("alias")]
    roles = {
        role.get("n", ""): (tidy(role.get("descr")), role.get("f", "").upper())
        for role in element.iter("role")
        if role.get("n", "").isdigit()
    }
    sense, definition = element.attrib["id"], tidy(element.get("name"))
    return Roleset(sense, definition, aliases or [(lemma.lower(), "")], roles, examples)
