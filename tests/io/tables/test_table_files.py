"""`hmmtag tag --text-column`, with Python's csv module and pyarrow as the other side."""

import csv
import datetime
import gzip
import io
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag
from hmmtag.io.formats.records import csv_cell, read_records, unguarded

NAMES = ["id", "review", "note"]
ROWS = [
    ["007", 'Great soup, but "slow"; café.\r\nWe left.', "NA"],
    ["008", "", " two\nlines "],
    ["-5", "NA", ""],
]


@pytest.fixture(scope="module")
def expected():
    tagger = hmmtag.load()
    return [
        [id, note, str(number), word, tag, str(start), str(end)]
        for id, text, note in ROWS
        for number, sentence in enumerate(tagger.tag_text(text))
        for word, tag, start, end in sentence
    ]


def as_csv(rows, **dialect):
    csv.writer(stream := io.StringIO(), **dialect).writerows(rows)
    return stream.getvalue()


def as_parquet(table):
    pq.write_table(table, stream := io.BytesIO())
    return stream.getvalue()


def cells(text):
    return list(csv.reader(io.StringIO(text, newline="")))


OBJECTS = [dict(zip(NAMES, row, strict=True)) for row in ROWS]
FILES = {
    "commas": as_csv([NAMES, *ROWS]).encode(),
    "semicolons and a mark": as_csv([NAMES, *ROWS], delimiter=";").encode("utf-8-sig"),
    "tabs in UTF-16": as_csv([NAMES, *ROWS], delimiter="\t").encode("utf-16"),
    "all in quotes": as_csv([NAMES, *ROWS], quoting=csv.QUOTE_ALL, lineterminator="\r").encode(),
    "a title": as_csv([["Review", "", ""], [], NAMES, *ROWS, []]).encode(),
    "Excel's hint": ("sep=|\n" + as_csv([NAMES, *ROWS], delimiter="|")).encode(),
    "empty columns": as_csv([[*row, "", ""] for row in [NAMES, *ROWS]]).encode(),
    "compressed": gzip.compress(as_csv([NAMES, *ROWS]).encode()),
    "JSON Lines": "\n".join(map(json.dumps, OBJECTS)).encode(),
    "JSON Lines from an old Mac": "\r".join(map(json.dumps, OBJECTS)).encode(),
    "a JSON array": json.dumps(OBJECTS, indent=1).encode(),
    "Parquet": as_parquet(pa.Table.from_pylist(OBJECTS)),
}
HEADER = ["id", "note", "sentence", "word", "tag", "start", "end"]


@pytest.mark.parametrize("kind", FILES)
def test_every_kind_of_table_gives_the_same_rows(cli, tmp_path, expected, kind):
    (tmp_path / "in").write_bytes(FILES[kind])
    done = cli("tag", "in", "--text-column", "review", "--output-format", "csv")
    assert cells(done.stdout) == [HEADER, *expected]
    assert ["--header-line" in line for line in done.stderr.splitlines()] == [True] * (
        "title" in kind
    )


@pytest.mark.parametrize("kind", ["commas", "JSON Lines", "Parquet"])
def test_every_output_from_a_pipe(cli, tmp_path, expected, kind):
    for name in ("out.parquet", "out.jsonl"):
        assert cli("tag", "--text-column", "review", "-o", name, stdin=FILES[kind]).stderr == ""
    words = pq.read_table(tmp_path / "out.parquet")
    assert words.column_names == HEADER
    assert [[*map(str, row.values())] for row in words.to_pylist()] == expected
    lines = [*map(json.loads, (tmp_path / "out.jsonl").read_text("utf-8").splitlines())]
    assert [len(line.pop("sentences")) for line in lines] == [2, 0, 1]
    assert lines == OBJECTS


def test_values_keep_their_types_and_their_digits(cli, tmp_path):
    lines = [
        '{"t": "Hi", "n": 1.10, "id": 9007199254740993}',
        '{"t": null}',
        '{"t": "Yo", "x": [1]}',
    ]
    (tmp_path / "in").write_text("\n".join(lines))
    tag = "tag", "in", "--text-column", "t"
    assert cli(*tag).stdout.startswith(lines[0][:-1] + ', "sentences": [{"text": "Hi"')
    found = cells(cli(*tag, "--output-format", "csv").stdout)
    assert [row[:3] for row in found] == [
        ["n", "id", "x"], ["1.10", "9007199254740993", ""], ["", "", "[1]"]
    ]  # fmt: skip
    table = pa.table(
        {"t": ["Hi"], "day": [datetime.date(2020, 1, 2)], "n": pa.array([3], pa.int8())}
    )
    (tmp_path / "in").write_bytes(as_parquet(table))
    cli(*tag, "-o", "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet").select(["day", "n"]) == table.select(
        ["day", "n"]
    )
    assert cells(cli(*tag).stdout)[1][:2] == ["2020-01-02", "3"]


def test_stray_quotes_swallow_no_rows(cli):
    text = 'id\ttext\n1\t"Hello" she said\n2\t"Open\n3\tHe is 6 "tall\n'
    found = cells(cli("tag", "--text-column", "text", stdin=text).stdout)[1:]
    assert "".join(row[2] for row in found) == '"Hello"shesaid"OpenHeis6"tall'
    assert {row[0] for row in found} == {"1", "2", "3"}


def test_formulas_stay_text_and_our_reader_undoes_it(cli, tmp_path):
    text = as_csv([["=id", "text"], ["=1+1", "@Ann - hi (-5)"], ["=1+1", "@Ann"], ["'=x", "Ok"]])
    cli("tag", "--text-column", "text", "-o", "out.csv", stdin=text)
    found = cells((tmp_path / "out.csv").read_bytes().decode())
    assert (found[0][0], found[-1][0], found[1][:3]) == ("'=id", "''=x", ["'=1+1", "0", "'@Ann"])
    assert not [cell for row in found for cell in row if cell[0] in "=+@-" and cell != "-"]
    back = list(hmmtag.read_corpus(tmp_path / "out.csv"))
    assert [[word for word, _ in sentence][:2] for sentence in back] == [
        ["@Ann", "-"],
        ["@Ann"],
        ["Ok"],
    ]
    assert ("(", "-LRB-") in back[0]


CELL = st.text("ab ,\"'=-1\r\n\t", max_size=5)


@given(st.lists(st.lists(CELL, min_size=2, max_size=3), min_size=1, max_size=4))
def test_records_agree_with_the_csv_module(rows):
    def read(text):
        return [each.cells for each in read_records(enumerate(io.StringIO(text, newline="")), ",")]

    assert read(as_csv(rows)) == rows
    ours = "".join(",".join(map(csv_cell, row)) + "\r\n" for row in rows)
    assert [[*map(unguarded, row)] for row in cells(ours)] == rows


@pytest.mark.parametrize(
    ("text", "likely"),
    [
        *[(data, "review") for kind, data in FILES.items() if kind != "Parquet"],
        ("text,label\nGreat soup and bread,pos\nWe will come back,pos\n", "text"),
        (",stars,Body\n0,5,We will come back\n1,2,Too loud\n", "Body"),
        ("a1\tWe will come back\na2\tToo loud for me\na3\tFine by me\n", "2"),
    ],
)
def test_a_table_is_not_tagged_as_prose(cli, text, likely):
    done = cli("tag", stdin=text)
    assert (done.returncode, done.stdout) == (1, "")
    assert f"--text-column {likely}" in done.stderr


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (FILES["Parquet"], [], "--text-column review"),
        *[
            (FILES[kind], ["--text-column", "txt"], "The columns are 'id', 'review', 'note'")
            for kind in ("a title", "JSON Lines", "Parquet")
        ],
        (FILES["Parquet"][:-9], ["--text-column", "review"], "cannot read this Parquet"),
        (b"id,text\n1,Hi\n2,a, b\n", ["--text-column", "text"], "line 3: 3 cells"),
        (b'id,text\n1,Hi\n2,"We wi', ["--text-column", "text"], "line 3: a quote opens"),
        (b"id,text\n1,1 2\n2,1 9\n", ["--text-column", "text", "-m", "ice-cream"], "line 3: the"),
    ],
)
def test_errors_leave_no_file(cli, tmp_path, data, arguments, message):
    (tmp_path / "in").write_bytes(data)
    done = cli("tag", "in", *arguments, "-o", "out.parquet")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert message in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


@pytest.mark.parametrize("suffix", ["csv", "parquet", "jsonl"])
def test_jobs_change_nothing(cli, tmp_path, suffix):
    (tmp_path / "in.csv").write_text(as_csv([NAMES, *ROWS * 4000]), "utf-8", newline="")
    for jobs in "12":
        cli("tag", "in.csv", "--text-column", "review", "-j", jobs, "-o", f"{jobs}.{suffix}")
    assert (tmp_path / f"1.{suffix}").read_bytes() == (tmp_path / f"2.{suffix}").read_bytes()


def test_other_input_as_a_table_and_a_table_as_other_formats(cli, tmp_path):
    cli("tag", "-m", "en", "--confidence", "-o", "out.csv", stdin="Geese flew. We saw.")
    found = cells((tmp_path / "out.csv").read_text())
    assert found[0][5:] == ["lemma", "upos", "xpos", "feats", "confidence"]
    assert (found[1][5], found[4][:5]) == ("goose", ["1", "We", "PRON", "12", "14"])
    cli("convert", "-o", "out.parquet", stdin="Hens/NNS sing/VBP\n")
    assert pq.read_table(tmp_path / "out.parquet")["tag"].to_pylist() == ["NNS", "VBP"]
    cli("tag", "-o", "empty.parquet")
    assert pq.read_table(tmp_path / "empty.parquet").num_rows == 0
    tag, table = ("tag", "--text-column", "text", "--output-format"), "id,text\n007,Hello\n"
    assert cli(*tag, "columns", stdin=table).stdout == "Hello\tUH\t007\n\n"
    assert "# meta::id = 007\n" in cli(*tag, "conllu", stdin=table).stdout


def test_json_lines_keeps_its_keys_without_the_flag(cli):
    done = cli("tag", stdin='{"id": "a1", "text": "It rains. We read."}\n{"id": 2, "text": null}\n')
    assert [json.loads(line)["id"] for line in done.stdout.splitlines()] == ["a1", "a1"]
    assert (done.returncode, done.stderr) == (0, "")
