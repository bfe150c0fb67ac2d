"""Who made a language's sources, and under which licence a pipeline may learn from them."""

import re
from pathlib import Path
from typing import NamedTuple

from language_sources import ENTITIES, ROLES, TREEBANK, Layer

UNKNOWN = "unknown"
NON_COMMERCIAL = "non-commercial use only"
SHARE_ALIKE = "CC BY-SA 4.0"

# For a copy without a README or a licence file.
_USUAL = {
    TREEBANK: ("its contributors", UNKNOWN),
    ROLES: ("Jindal and others; projected from English by a model", SHARE_ALIKE),
    ENTITIES: ("Mayhew and others", SHARE_ALIKE),
}
_CREATIVE_COMMONS = re.compile(
    r"(?:\bCC[ -]BY|licenses/by|\bAttribution)"
    r"([ -](?:NC|Non-?Commercial))?([ -](?:SA|Share[ -]?Alike))?([ -](?:ND|NoDeriv\w+))?"
    r"[ /-]v?(\d\.\d)",
    re.I,
)
_RESTRICTED = re.compile(r"\bNC\b|non-?commercial\b", re.I)


class Credit(NamedTuple):
    """An item of a pipeline's `sources`, and the text of its licence."""

    name: str
    url: str
    author: str
    license: str
    text: str = ""


FRAME_FILES = Credit(
    "PropBank frame files",
    "https://github.com/propbank/propbank-frames",
    "University of Colorado",
    SHARE_ALIKE,
)


def credit_for(
    layer: Layer, author: str = "", licence: str = "", own_folder: bool = True
) -> Credit:
    """What is not given comes from the README's metadata, as UD writes it, or the licence file."""
    readme, text = (_read(layer.folder, n) if own_folder else "" for n in ("readme", "licen[cs]e"))
    usual_author, usual_licence = _USUAL[layer.project]
    author = author or _field(readme, "Contributors") or usual_author
    licence = licence or _field(readme, "Licen[cs]e") or _name_in(text) or usual_licence
    if _RESTRICTED.search(licence):
        licence = f"{licence} ({NON_COMMERCIAL})"
    return Credit(layer.name, layer.project.url(layer.name), author, licence, text)


def _read(folder: Path, stem: str) -> str:
    files = (
        f for f in sorted(folder.iterdir()) if re.fullmatch(stem, f.stem, re.I) and f.is_file()
    )
    return next((file.read_text("utf-8-sig", "replace").strip() for file in files), "")


def _field(readme: str, name: str) -> str:
    found = re.search(rf"^{name}:[ \t]*(\S.*)", readme, re.MULTILINE)
    return found[1].strip() if found else ""


def _name_in(text: str) -> str:
    if found := _CREATIVE_COMMONS.search(" ".join(text.split())):
        terms = (term for term, there in zip(("NC", "SA", "ND"), found.groups()) if there)
        return f"CC {'-'.join(['BY', *terms])} {found[4]}"
    title = text.partition("\n")[0][:80].strip()
    return f"{title}, NC" if _RESTRICTED.search(text) else title


def joint_licence(credits: list[Credit]) -> str:
    """Each of the sources' licences holds. Those that forbid something come first."""
    licences = dict.fromkeys(credit.license for credit in credits)
    return "; ".join(sorted(licences, key=lambda name: NON_COMMERCIAL not in name))


def restrictions(credits: list[Credit]) -> list[str]:
    """A sentence for each source that keeps the pipeline from being used freely."""
    return [
        f"The licence of {credit.name} is unknown, so it may forbid commercial use."
        if credit.license == UNKNOWN
        else f"{credit.name} is for {NON_COMMERCIAL}, and so is this pipeline."
        for credit in credits
        if credit.license == UNKNOWN or NON_COMMERCIAL in credit.license
    ]


def notices(credits: list[Credit]) -> str:
    """The content of a package's LICENSES_SOURCES."""
    return "\n".join(
        f"# {name}\n\nBy: {author}\nAt: {url}\nLicence: {licence}\n\n{text}".rstrip() + "\n"
        for name, url, author, licence, text in credits
    )
