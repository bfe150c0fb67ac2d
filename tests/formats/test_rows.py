"""Tables as spreadsheets save them, and rows that are safe to open in one."""

import csv
import io
import json
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats.delimited import read_records, write_row
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.reading import read_sources
from spacy_graphdep._formats.sources import Source

from .samples import read

ROWS = [
    ["id", "text", "stars"],
    ["a 1", 'Zoë said "no", twice;\nthen she left.', "4,5"],
    ["a2", "", "3"],
    ["a3", "Fine", ""],
]
EXPECTED = [
    ("a_1", ROWS[1][1], {"id": "a 1", "stars": "4,5"}),
    ("a2", "", {"id": "a2", "stars": "3"}),
    ("a3", "Fine", {"id": "a3", "stars": ""}),
]


def saved(rows=ROWS, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return stream.getvalue()


def rows_of(data, column="text", format=None, **options):
    return [(p.row.id, p.text, p.row.fields) for p in read(data, format, column=column, **options)]


VARIANTS = {
    "plain": lambda d: saved(delimiter=d),
    "mark": lambda d: saved(delimiter=d).encode("utf-8-sig"),
    "utf-16 and crlf": lambda d: saved(delimiter=d).replace("\n", "\r\n").encode("utf-16"),
    "all quoted": lambda d: saved(delimiter=d, quoting=csv.QUOTE_ALL),
    "title": lambda d: "Reviews of May\n\n" + saved(delimiter=d),
    "padded title": lambda d: saved([["Text", "", ""], ["", "", ""], *ROWS], delimiter=d),
    "title that is the name": lambda d: "Text\n" + saved(delimiter=d),
    "date of export": lambda d: saved([["Exported", "2024-05-01"], *ROWS], delimiter=d),
    "sep": lambda d: f"sep={d}\n" + saved(delimiter=d),
    "empty rows": lambda d: saved([*ROWS[:2], [], [""] * 3, *ROWS[2:], [""] * 3], delimiter=d),
    "empty column": lambda d: saved([[*row, ""] for row in ROWS], delimiter=d),
    "short row": lambda d: saved([*ROWS[:3], ROWS[3][:2]], delimiter=d),
    "another case": lambda d: saved([["id", " TEXT ", "stars"], *ROWS[1:]], delimiter=d),
}


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_table_as_it_was_saved(variant, delimiter):
    assert rows_of(VARIANTS[variant](delimiter)) == EXPECTED


def test_column_by_number(caplog):
    assert rows_of("7,Owls hunt.\n8,Cats nap.", "2") == [
        ("1", "Owls hunt.", {"1": "7"}),
        ("2", "Cats nap.", {"1": "8"}),
    ]
    assert len(rows_of("7,Owls hunt.,,,\n8,Cats nap.,1,2,3\n9,Dogs bark.,1,2,3", "2")) == 3
    assert not caplog.text
    assert rows_of(saved(), "2") == EXPECTED and "'stars' for the header" in caplog.text
    assert rows_of("name,2024\nAda,Fine\n", "2024") == [("1", "Fine", {"name": "Ada"})]


def test_a_title_may_hold_the_delimiter():
    assert rows_of("Reviews, all shops\nid,text\n4,Good food.\n") == [
        ("4", "Good food.", {"id": "4"})
    ]


def test_one_column_is_not_cut_at_its_commas():
    text = 'text\nWell, owls hunt.\n"So, cats\nnap."\nYes, they do.\n'
    assert [row[1] for row in rows_of(text)] == [
        "Well, owls hunt.",
        "So, cats\nnap.",
        "Yes, they do.",
    ]
    assert [row[1] for row in rows_of("Well, owls hunt.\nCats nap.\n", "1")] == [
        "Well, owls hunt.",
        "Cats nap.",
    ]


def test_quotes_that_enclose_no_cell_are_text():
    texts = ['"Great" she said', '"Never closed', "Plain", 'A 6" nail, "bent" too']
    table = "id\ttext\n" + "".join(f"{n}\t{text}\n" for n, text in enumerate(texts))
    assert [row[1] for row in rows_of(table)] == texts


def test_names_and_ids():
    assert rows_of(",text,a,a\n0,Hi,x,y\n") == [("1", "Hi", {"1": "0", "a": "x", "a_4": "y"})]
    assert [row[0] for row in rows_of("ReviewID,text\nr9,Hi\n,Bye\n")] == ["r9", "row-2"]
    assert rows_of("paid,Text,text\nyes,A,B\n")[0][:2] == ("1", "B")


def test_json_lines():
    lines = '{"id": 7, "Text": "Hi", "tags": [1e999], "x": NaN}\n\n{"id": 8}\n{"text": 5}\n'
    assert rows_of(lines, "Text") == [
        ("7", "Hi", {"id": 7, "tags": ["1e999"], "x": None}),
        ("8", "", {"id": 8}),
        ("3", "5", {}),
    ]


@pytest.mark.parametrize(
    "data, column, message",
    [
        (saved(), "body", "no column 'body'; it has the columns 'id', 'text', 'stars'"),
        (saved(delimiter=";"), "Fine", "no column 'Fine'; it has the columns 'id', 'text'"),
        (saved(), "4", "no column '4'"),
        (saved(), "0", "no column '0'"),
        ("1,Owls hunt.\n2,Cats nap.", "text", "2 columns and no header"),
        ("text,text\na,b\n", "text", "give --column 1 or 2"),
        (saved() + "a4,Good, and cheap,5\n", "text", "sample:6: found 4 cells"),
        (saved() + 'a4,"Cut sho', "text", "sample:6: a quote is never closed"),
        ('{"a": 1}\n{"b": 2}', "text", "it has the columns 'a', 'b'"),
        ('{"text": "a"}\n{"text": ["b"]}', "text", "sample:2: 'text' must be text"),
        ('{"text": "a"}\n{"text": "b"', "text", "sample:2: not valid JSON"),
        ('{"text": "a"}\n[1]', "text", "sample:2: expected an object"),
        (json.dumps({"text": "a", "b": ["\ud800"]}), "text", "half of a surrogate"),
        (json.dumps({"text": "\0"}), "text", "U\\+0000"),
    ],
)
def test_refusal(data, column, message):
    with pytest.raises(GraphdepError, match=message):
        rows_of(data, column)


def test_a_bad_row_can_be_skipped():
    assert rows_of(saved() + "a4,Good, and cheap,5\n", skip_invalid=True) == EXPECTED


@pytest.mark.parametrize("row", [b'1,"Owls hunt."\n', b'{"text": "Owls hunt."}\n'])
def test_rows_come_before_the_file_is_read(row):
    stream = io.BytesIO(b"id,text\n" * row.startswith(b"1") + row * 200_000)
    rows = read_sources([Source("sample", stream)], ReadOptions(column="text"))
    assert len(list(islice(rows, 1000))) == 1000 and stream.tell() < 400_000


CELLS = st.text("a \"',;\t\n=+-@1", max_size=6)


@given(st.lists(st.lists(CELLS, min_size=1, max_size=4)), st.sampled_from(",;\t"))
def test_what_pythons_csv_writes_is_read(rows, delimiter):
    records = read_records(saved(rows, delimiter=delimiter).split("\n"), delimiter)
    assert [record.cells for record in records] == [row for row in rows if "".join(row).strip()]


@given(st.lists(CELLS, min_size=1, max_size=4), st.sampled_from(",\t"))
def test_written_cells_come_back_and_none_is_a_formula(cells, delimiter):
    (back,) = csv.reader(io.StringIO(write_row(cells, delimiter), newline=""), delimiter=delimiter)
    assert len(back) == len(cells)
    for cell, written in zip(cells, back):
        assert written in (cell, f"'{cell}")
        if written.lstrip().startswith(tuple("=+-@")):
            assert written[0] in "+-" and written[1:].replace(",", "", 1).isdigit()


def test_only_formulas_are_marked():
    cells = ["=1+1", " @a", "-2+3", "＝1", "\tx", "-3.5", "a=b", 'say "hi"']
    assert write_row(cells, ",") == '''\'=1+1,' @a,'-2+3,'＝1,"'\tx",-3.5,a=b,"say ""hi"""\n'''
