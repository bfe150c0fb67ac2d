"""Files as editors and other systems save them give the clean file's result."""

import gzip
import io
import re
import tarfile

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats import sources
from spacy_graphdep._formats.reading import read_sentences

from .samples import CONLLU, CONLLX, TREEBANKS, UP, read, write

SAMPLES = TREEBANKS | {"json": ("json", write(read(UP), "json"))}
VARIANTS = {
    "clean": str.encode,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16-le without a mark": lambda text: text.encode("utf-16-le"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "joined files with marks": lambda text: text.replace("\n\n", "\n\n\ufeff"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n"),
    "no final line end": lambda text: text.rstrip("\n"),
    "final ctrl-z": lambda text: text + "\x1a",
    "extra blank lines": lambda text: "\n\n" + text.replace("\n\n", "\n\n \t\n\n"),
    "blank line under comments": lambda text: re.sub(r"(# text.*\n)", r"\1\n", text),
    "trailing tabs": lambda text: text.replace("\n", "\t\t\n"),
    "trailing spaces": lambda text: text.replace("\n", " \n"),
    "padded cells": lambda text: text.replace("\t", " \t "),
    "aligned with spaces": lambda text: text.replace("\t", "    "),
    "title": lambda text: "2024 corpus, second version\n" + text,
    "title and blank line": lambda text: "Export\t\t\t\t\t\t\t\t\t\n\n" + text,
    "header": lambda text: "ID\tFORM\tLEMMA\tUPOS\tXPOS\tFEATS\tHEAD\tDEPREL\tDEPS\tMISC\n" + text,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", SAMPLES)
def test_variant_reads_as_the_clean_file(name, variant):
    format, text = SAMPLES[name]
    sentences = read(VARIANTS[variant](text), need_roles=False)
    assert sentences == read(text, format, need_roles=False) != []
    assert {sentence.origin.format for sentence in sentences} == {format}


@pytest.mark.parametrize("name", [name for name in TREEBANKS if name != "conllu"])
def test_single_spaces_serve_for_tabs(name):
    format, text = TREEBANKS[name]
    assert read(text.replace("\t", " "), need_roles=False) == read(text, format, need_roles=False)


def test_single_spaces_are_refused_beside_a_word_with_a_space():
    with pytest.raises(GraphdepError, match="sample:9: expected 10 columns but found 12"):
        read(CONLLU.replace("\t", " "))


@pytest.mark.parametrize("size", [1, 2, 3, 7])
@pytest.mark.parametrize("variant", ["crlf", "cr", "cr cr lf", "joined files with marks"])
def test_chunks_may_end_anywhere(monkeypatch, size, variant):
    expected = read(CONLLU)
    monkeypatch.setattr(sources, "CHUNK_BYTES", size)
    assert read(VARIANTS[variant](CONLLU), "conllu") == expected


@pytest.mark.parametrize(
    "encoding, word",
    [
        ("cp1252", "Bären"),
        ("gb18030", "天气"),
        ("big5", "天氣"),
        ("shift_jis", "天気"),
        ("iso2022_jp", "天気"),
    ],
)
def test_legacy_encoding_is_refused_until_it_is_named(encoding, word):
    data = CONLLX.replace("Bären\tBär", f"{word}\t_").encode(encoding)
    with pytest.raises(GraphdepError, match="sample:1: .*--encoding"):
        read(data)
    assert read(data, encoding=encoding)[0].forms[0] == word


def test_bad_byte_far_into_a_file_has_its_line():
    copies = sources.CHUNK_BYTES // len(UP) + 2
    with pytest.raises(GraphdepError, match=f"sample:{copies * UP.count(chr(10)) + 1}: byte 0xe4"):
        read((UP * copies).encode() + CONLLX.encode("cp1252"))


def test_a_mark_outweighs_the_option_and_a_doubtful_option_is_warned_of(caplog):
    assert read(CONLLU.encode("utf-16"), encoding="cp1252") == read(CONLLU)
    assert not caplog.text
    read(CONLLX, encoding="cp1252")
    assert "looks like UTF-8" in caplog.text


@pytest.mark.parametrize(
    "data, options, message",
    [
        (b"PK\x03\x04\x14\0", {}, "zip file"),
        (b"some text and then \0", {}, "U\\+0000"),
        (gzip.compress(CONLLU.encode())[:-20], {}, "cut short"),
        (b"a", {"encoding": "klingon"}, "--encoding klingon"),
        (b"a", {"encoding": "base64"}, "--encoding base64"),
    ],
)
def test_what_is_not_text_is_refused(data, options, message):
    with pytest.raises(GraphdepError, match=message):
        read(data, **options)


def test_folder_and_archive_give_their_treebanks(tmp_path, caplog):
    files = {
        "README.md": b"About this corpus",
        "a.TXT": CONLLU.encode(),
        "logo.png": b"\x89PNG\0",
        "sub/b.gz": gzip.compress(UP.encode()),
        ".git/c.conllu": b"1\tbad",
    }
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        for name, data in files.items():
            (tmp_path / "corpus" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "corpus" / name).write_bytes(data)
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    for path in ("corpus", "all.tar.gz"):
        caplog.clear()
        assert list(read_sentences(tmp_path / path)) == read(CONLLU) + read(UP)
        assert "passed over 1 text file" in caplog.text and "1 binary file" in caplog.text


def test_a_ruined_treebank_in_a_folder_is_not_passed_over(tmp_path):
    (tmp_path / "a.conllu").write_text(CONLLU, "utf-8")
    (tmp_path / "b.conllu").write_text("404 not found")
    with pytest.raises(GraphdepError, match="b.conllu:1: this is plain text"):
        list(read_sentences(tmp_path))


@pytest.mark.parametrize(
    "text",
    [
        "1 Preheat the oven to 200 degrees and wait 10 minutes or so\n2 Bake it for a while longer",
        "1\tCheck the oil.\n2\tCheck the tyres.\n",
        "# A heading\n\nSome text.",
        "{braces} and (brackets)",
        "x^2 is a square",
    ],
)
def test_prose_is_not_taken_for_a_treebank(text):
    assert {passage.origin.format for passage in read(text)} == {"text"}
