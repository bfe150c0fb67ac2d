"""Word alignment by eflomal (Östling and Tiedemann 2016), which the `align` extra installs."""

from pathlib import Path
from tempfile import TemporaryDirectory

from .._formats.pharaoh import Link, read_alignments
from .aligner import STEM_LETTERS, Text


def align_with_eflomal(sources: Text, targets: Text) -> list[list[Link]]:
    """The links that both directions find. It samples, so two runs differ a little."""
    from eflomal import Aligner  # type: ignore[import-untyped, import-not-found, unused-ignore]

    if not sources:
        return []
    aligner = Aligner(source_prefix_len=STEM_LETTERS, target_prefix_len=STEM_LETTERS)
    with TemporaryDirectory() as folder:
        paths = [str(Path(folder, name)) for name in ("forward", "backward")]
        aligner.align(_lines(sources), _lines(targets), *paths)
        both = zip(*map(read_alignments, paths), strict=True)
        return [sorted(set(forward) & set(backward)) for (_, forward), (_, backward) in both]


def _lines(text: Text) -> list[str]:
    return [" ".join("_".join(word.split()) for word in words) + "\n" for words in text]
