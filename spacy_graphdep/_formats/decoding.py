"""Bytes to text and lines, once for all formats. An encoding is known or refused, never guessed."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from .._errors import GraphdepError
from .faults import MAX_LINE_CHARACTERS, Unreadable, logger
from .sources import Source

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_FILES = {
    b"PK\x03\x04": "a zip file or an office document",
    b"%PDF-": "a PDF",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"\xfd7zXZ": "an xz file",
    b"BZh91AY": "a bzip2 file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_ISO_2022_SHIFT = re.compile(rb"\x1b\$[@AB()]")
# A CRLF file that was converted once more ends its lines in CR CR LF.
_LINE_END = re.compile(r"\r\r?\n|\r")
NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_CURE = "name its encoding with --encoding (such as cp1252, gb18030, big5, shift_jis or utf-16-le)"


def check_encoding(encoding: str) -> str:
    """The codec's own name."""
    try:
        b"a".decode(encoding, "ignore")
        codecs.getincrementaldecoder(encoding)
    except LookupError, ValueError:
        raise GraphdepError(
            f"--encoding {encoding} is not known: try utf-8, cp1252, gb18030, big5 or shift_jis."
        ) from None
    return codecs.lookup(encoding).name


def sample_text(source: Source, encoding: str | None) -> str:
    """The start of the text, for telling its format. Bad bytes are left for `decode` to find."""
    text = source.head.decode(_choose(source, encoding), "replace")
    return _LINE_END.sub("\n", text).replace("\ufeff", "")


def is_binary(source: Source, encoding: str | None) -> bool:
    return source.head.startswith(tuple(_OTHER_FILES)) or "\0" in sample_text(source, encoding)


def decode(source: Source, encoding: str | None) -> Iterator[str]:
    """The text in pieces, with its own line ends and without a byte-order mark."""
    name = _choose(source, encoding)
    _check_start(source, name)
    decoder = codecs.getincrementaldecoder(name)()
    line, started = 1, False
    for chunk in chain(source.chunks(), [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            line += _count_lines(error.object[: error.start].decode(name, "replace"))
            cause = f"byte 0x{error.object[error.start]:02x} is not valid {name.upper()}"
            raise Unreadable(source.name, line, f"{cause}; {_CURE}.") from None
        except UnicodeError as error:
            raise Unreadable(source.name, line, f"{error}; {_CURE}.") from None
        if ("\0" in text or name != "utf-8") and (found := NOT_TEXT.search(text)):
            line += _count_lines(text[: found.start()])
            cause = f"character U+{ord(found[0]):04X} is not text"
            raise Unreadable(source.name, line, f"{cause}; if this is a text file, {_CURE}.")
        if text and not started:
            text, started = text.lstrip("\ufeff"), True
        line += _count_lines(text)
        yield text


def read_lines(
    source: Source, encoding: str | None, limit: int = MAX_LINE_CHARACTERS
) -> Iterator[str]:
    """The lines without their ends, which may be LF, CRLF or CR."""
    return chain.from_iterable(_split_lines(source.name, decode(source, encoding), limit))


def _split_lines(file: str, pieces: Iterable[str], limit: int) -> Iterator[list[str]]:
    unfinished: list[str] = []  # the parts of a line that spans pieces
    held, length, done = "", 0, 0
    for piece in pieces:
        text = held + piece
        # The LF of a CRLF may be in the next piece.
        held = "\r\r" if text.endswith("\r\r") else "\r" if text.endswith("\r") else ""
        lines = _tidy(text[: len(text) - len(held)]).split("\n")
        unfinished.append(lines[0])
        length += len(lines[0])
        if length > limit:
            raise Unreadable(
                file,
                done + 1,
                f"the line is over the limit of {limit:,} characters; "
                "if this is running text, use --from text.",
            )
        if len(lines) > 1:
            lines[0] = "".join(unfinished).removeprefix("\ufeff")
            unfinished = [lines.pop()]
            length = len(unfinished[0])
            done += len(lines)
            yield lines
    # Old DOS editors end a file with Ctrl-Z.
    if last := "".join(unfinished).removeprefix("\ufeff").rstrip("\x1a"):
        yield [last]


def _tidy(text: str) -> str:
    if "\r" in text:
        text = _LINE_END.sub("\n", text)
    if "\ufeff" in text:  # files that were joined keep their marks
        text = text.replace("\n\ufeff", "\n")
    return text


def _count_lines(text: str) -> int:
    return text.count("\n") or text.count("\r")


def _choose(source: Source, encoding: str | None) -> str:
    given = check_encoding(encoding) if encoding else None
    for mark, name in _MARKS:
        if source.head.startswith(mark):
            return name
    if given and given not in ("utf-16", "utf-32"):
        return given
    if b"\0" in source.head and (wide := _wide_encoding(source.head[:4096])):
        return wide
    return f"{given}-le" if given else "utf-8"


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark shows in the zero bytes of its ASCII characters."""
    zeros = [head[offset::4].count(0) / max(len(head[offset::4]), 1) for offset in range(4)]
    if zeros[2] > 0.9 and zeros[3] == 1 and zeros[0] < 0.1:
        return "utf-32-le"
    if zeros[0] == 1 and zeros[1] > 0.9 and zeros[3] < 0.1:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > 0.5 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _check_start(source: Source, encoding: str) -> None:
    head = source.head
    for magic, kind in _OTHER_FILES.items():
        if head.startswith(magic):
            raise Unreadable(source.name, 1, f"this is {kind}; unpack it or save it as plain text.")
    if encoding == "utf-8" and head.isascii() and _ISO_2022_SHIFT.search(head):
        raise Unreadable(source.name, 1, "this is ISO-2022 text; try --encoding iso2022_jp.")
    if not encoding.startswith("utf") and not head.isascii():
        try:
            codecs.getincrementaldecoder("utf-8")().decode(head)
        except UnicodeDecodeError:
            return
        logger.warning(f"{source.name} looks like UTF-8, but is read as {encoding}, as asked.")
