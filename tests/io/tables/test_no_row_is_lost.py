"""Tables as other programs write them: every row comes back under its own id."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import CORPUS

import hmmtag
from hmmtag import HmmtagError


@pytest.fixture
def tag(run, tmp_path):
    """The rows of words that a table gives, with a small model. `tag.notices` has the notices."""
    hmmtag.train(CORPUS).save(tmp_path / "toy")

    def tag(table, column="text", *flags, name="in.csv"):
        if table is not None:
            Path(name).write_bytes(table.encode() if isinstance(table, str) else table)
        flags += () if column is None else ("--text-column", column)
        tag.notices = run("tag", name, "-m", "toy", "-o", "out.parquet", *flags)
        return pq.read_table("out.parquet").to_pylist()

    return tag


def texts_by(key, words):
    texts = {}
    for word in words:
        texts[str(word[key])] = texts.get(str(word[key]), "") + word["word"]
    return texts


def with_csv_module(encoding="utf-8", **dialect):
    def write(frame, path):
        with Path(path).open("w", encoding=encoding, newline="") as stream:
            csv.writer(stream, **dialect).writerows([frame.columns, *frame.to_numpy()])

    return write


def with_xlsxwriter(frame, path):
    options = {"options": {"strings_to_formulas": False}}
    with Path(path).open("wb") as stream:
        frame.to_excel(stream, engine="xlsxwriter", engine_kwargs=options)


def with_openpyxl(frame, path):
    with Path(path).open("wb") as stream:
        frame.to_excel(stream, engine="openpyxl", index=False, startrow=2)


def as_polars(frame):
    return pl.DataFrame(frame.to_dict("list"))


WRITERS = {
    "pandas": lambda frame, path: frame.to_csv(path),
    "pandas with tabs": lambda frame, path: frame.to_csv(path, sep="\t", index=False),
    "pandas with semicolons": lambda frame, path: frame.to_csv(path, sep=";", encoding="utf-8-sig"),
    **{
        f"pandas {orient}": lambda frame, path, orient=orient: frame.to_json(path, orient=orient)
        for orient in ("columns", "index", "records", "split", "table")
    },
    "pandas lines": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "pandas Parquet": lambda frame, path: frame.to_parquet(path, row_group_size=2),
    "Polars": lambda frame, path: as_polars(frame).write_csv(path),
    "Polars with bars": lambda frame, path: as_polars(frame).write_csv(path, separator="|"),
    "Polars JSON": lambda frame, path: as_polars(frame).write_json(path),
    "Polars Parquet": lambda frame, path: as_polars(frame).write_parquet(path),
    "csv": with_csv_module(),
    "csv in quotes": with_csv_module(quoting=csv.QUOTE_ALL),
    "csv as Excel's text": with_csv_module("utf-16", dialect="excel-tab"),
    "XlsxWriter": with_xlsxwriter,
    "openpyxl": with_openpyxl,
}
PARTS = ["text", "id", "It fits.", " ", '"', ",", ";", "\t", "\n", "|", "é", "5", "=", "-", "NA"]
CELLS = st.lists(st.sampled_from(PARTS), max_size=4).map("".join)
NAMES = st.lists(
    st.sampled_from(["type", "start", "word", "tag", "My note"]), unique=True, max_size=2
)


@st.composite
def frames(draw):
    size = draw(st.integers(1, 5))
    columns = {"id": draw(st.sampled_from([[*range(7, 7 + size)], [*"abcde"[:size]]]))}
    for name in ["text", *draw(NAMES)]:
        columns[name] = draw(st.lists(CELLS, min_size=size, max_size=size))
    return pd.DataFrame(columns)[[*draw(st.permutations([*columns]))]]


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=20)
@given(frame=frames())
def test_every_row_comes_back_under_its_own_id(tag, writer, frame):
    WRITERS[writer](frame, "in")
    words = tag(None, name="in")
    squeezed = {
        str(id): "".join(text.split()) for id, text in zip(frame.id, frame.text, strict=True)
    }
    assert texts_by("id", words) == {id: text for id, text in squeezed.items() if text}
    for name in {*frame.columns} - {"id", "text"}:
        cells = dict(zip(frame.id.astype(str), frame[name], strict=True))
        own = f"input_{name}" if name in ("start", "word", "tag") else name
        assert all(word[own] == cells[str(word["id"])] for word in words)


@pytest.mark.parametrize("writer", ["pandas", "Polars", "XlsxWriter", "pandas columns"])
def test_polars_and_dask_give_the_rows_of_the_command(tag, writer):
    import dask.dataframe

    frame = pd.DataFrame({"id": [1, 2, 3, 4], "text": ["text", 'A "man', None, "x;\ny. It is."]})
    WRITERS[writer](frame if writer != "Polars" else frame.fillna(""), "in")
    expected = [(int(each["id"]), each["word"], each["tag"]) for each in tag(None, name="in")]
    tagger = hmmtag.load("toy")

    def tag_part(part):
        words = tagger.tag_table(part["text"]).to_pandas()
        return words.assign(id=part["id"].to_numpy()[words.row])[["id", "word", "tag"]]

    parts = dask.dataframe.from_pandas(frame, npartitions=2)
    from_dask = parts.map_partitions(tag_part, meta=tag_part(frame.head(1))).compute()
    for found in (from_dask, tag_part(pl.from_pandas(frame))):
        assert [*found.itertuples(index=False)] == expected


@pytest.mark.parametrize(
    ("table", "column", "key", "texts"),
    [
        (",type,text\n0,image,Look\n1,text,Hi\n2,text,Yo\n", "text", "", "0:Look 1:Hi 2:Yo"),
        (",text\n0,text\n1,Hi\n", "text", "", "0:text 1:Hi"),
        ("Text,,\n\nid,text,n\n1,Hi,2\n", "text", "id", "1:Hi"),
        ("1,Good boots.\n2,Bad.\n3,Fine.\n", "2", "1", "1:Goodboots. 2:Bad. 3:Fine."),
        ("1,Good\n2,Bad\n", "1", "2", "Good:1 Bad:2"),
        ("ann,Good boots\nbob,It broke!\n", "2", "1", "ann:Goodboots bob:Itbroke!"),
        ("1\tA, b, c\n2\tD, e, f\n", "2", "1", "1:A,b,c 2:D,e,f"),
        ("1;A, b\n2;C, d\n", "2", "1", "1:A,b 2:C,d"),
        ("x,Good boots.\n2,Bad\n", "2", "1", "x:Goodboots. 2:Bad"),
        ("Good,\nBad,5\n", "1", "2", ":Good 5:Bad"),
        ("Notes\n1,Good\n2,Bad\n", "2", "1", "1:Good 2:Bad"),
        ("id,body\n1,Good\n2,Bad\n", "2", "id", "1:Good 2:Bad"),
        ("who,text\nann,Good\n", "2", "who", "ann:Good"),
        ("id,3,2\n7,a,b\n8,c,d\n", "2", "id", "7:b 8:d"),
        (",0,1\n0,a,b\n1,c,d\n", "1", "", "0:b 1:d"),
        ("id,2024\na,Good\n", "2024", "id", "a:Good"),
        ('id\ttext\n1\t"Fine\n2\tBad\n3\tIs 3"\n', "text", "id", '1:"Fine 2:Bad 3:Is3"'),
        ('text\tn\n"Fine\t1\n\nIs 3"\t2\n', "text", "n", '1:"Fine 2:Is3"'),
        ('id\ttext\tn\n1\t"Fine\t3"\n', "text", "n", '3":"Fine'),
        ('id\ttext\n1\t"Two\nlines"\n2\tOne\n', "text", "id", "1:Twolines 2:One"),
        ("n,text,n\n1,Hi,2\n", "text", "n.1", "2:Hi"),
        ("text,text\nHi,Yo\n", "text.1", "text", "Hi:Yo"),
        ("start,end,text\n0.5,1,Hi\n", "text", "input_start", "0.5:Hi"),
        ("text\nHi\n\n5\nYo\n\n", "text", "row", "0:Hi 2:5 3:Yo"),
        ('{"t": "Hi"}\n{"t": null}\n{"t": "Yo"}\n', "t", "row", "0:Hi 2:Yo"),
        ('{"d": {"t": "Hi", "n": 4}}\n{"d": null}\n', "d.t", "d.n", "4:Hi"),
        ('{"n": 4, "m": [{"t": "Hi"}]}\n', "m.0.t", "n", "4:Hi"),
        ('{"n": 4, "d.t": "Hi", "d": {"t": "No"}}\n', "d.t", "n", "4:Hi"),
        ('{"text": {"a": "Hi", "b": "Yo"}}', "text", "index", "a:Hi b:Yo"),
        ('{"n": [1, 2], "text": ["Hi", "Yo"]}', "text", "n", "1:Hi 2:Yo"),
        ('{"total": 1, "items": [{"n": 1, "text": "Hi"}]}', "text", "n", "1:Hi"),
    ],
)
def test_awkward_tables(tag, table, column, key, texts):
    assert texts_by(key, tag(table, column)) == dict(each.split(":") for each in texts.split())


@pytest.mark.parametrize(
    ("table", "column", "told"),
    [
        ("ann,Good\nbob,Bad\n", "2", "line 1: taken for a row of data"),
        ("id,text\n1,Hi\nid,text\n2,Yo\n", "text", "line 3: the header again"),
        ('id,text\n1,"Hi\n2,Yo\n3,Is 3"\n', "text", "line 2: quote marks around lines"),
        ("id,answer\n1,Good\n", "2", "line 1: taken for the header"),
        ("n,text,n\n1,Hi,2\n", "text", "the second is 'n.1'"),
    ],
)
def test_a_guess_is_told_of(tag, table, column, told):
    tag(table, column)
    assert [told in each for each in tag.notices] == [True]


def test_a_very_wide_header(tag):
    names = ",".join(f"question number {number}" for number in range(1500))
    words = tag(f"{names},text\n{'1,' * 1500}Hi\n{'2,' * 1500}Yo\n")
    assert texts_by("question number 1499", words) == {"1": "Hi", "2": "Yo"}


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        (
            "id,n,Review Text\n" + "".join(f"{n},4,Nice one\n{n}1,2,Bad\n" for n in range(5)),
            '"Review Text"',
        ),
        ("id,stars,comment\n" + "".join(f"{n},4,Fine\n" for n in range(9)), "comment"),
        ("Nr;Antwort;Note\n" + "".join(f"{n};Sehr gut;A\n" for n in range(9)), "Antwort"),
        ("text,label\nGreat,pos\nBad zip,neg\nFine,pos\n", "text"),
        ("id,text\n1,Great\n2,Bad\n", "text"),
        ('{"id": 1, "data": {"text": "It rains."}}', "data.text"),
        ('{"id":{"0":7},"text":{"0":"It rains."}}', "text"),
    ],
)
def test_short_texts_are_not_taken_for_a_corpus(tag, table, advice):
    with pytest.raises(HmmtagError, match=f"--text-column {advice}( |$)"):
        tag(table, None, name="in")


@pytest.mark.parametrize(
    "text", ["It’s a “great” café, très – Noël.", "Größe für Füße", "¿Qué año?"]
)
def test_western_text_is_advised_its_own_encoding(tag, text):
    table = f"id;text\n1;{text}\n".encode("cp1252")
    with pytest.raises(HmmtagError, match="--encoding cp1252"):
        tag(table)
    assert texts_by("id", tag(table, "text", "--encoding", "cp1252")) == {
        "1": text.replace(" ", "")
    }


@pytest.mark.parametrize("output", ["out.csv", "folder/"])
@pytest.mark.parametrize(
    ("table", "flags"),
    [("id,text\n1,a,b\n", ["--text-column", "text"]), ("1\ta\t_\n", ["--input-format", "conllu"])],
)
def test_skipping_everything_is_an_error(run, tmp_path, table, flags, output):
    Path("in").write_text(table)
    with pytest.raises(HmmtagError, match="nothing is left: skipped 1"):
        run("tag", "in", *flags, "--skip-bad", "-o", output)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["in"]


def test_a_table_of_one_column_numbers_its_rows_in_every_format(run):
    Path("in.csv").write_text("text\n" + "Hello\n" * 20_000)
    for suffix in ("csv", "tsv", "conllu"):
        run("tag", "in.csv", "--text-column", "text", "-o", f"out.{suffix}")
    assert [*pd.read_csv("out.csv")] == ["sentence", "word", "tag", "start", "end", "row"]
    assert pd.read_csv("out.csv").row.tolist() == [*range(20_000)]
    assert Path("out.tsv").read_text().endswith("Hello\tUH\t19999\n\n")
    assert "# meta::row = 19999\n" in Path("out.conllu").read_text()


def test_a_column_named_sentences_is_kept_in_json(run):
    Path("in.csv").write_text("sentences,text\n2,Hi\n")
    run("tag", "in.csv", "--text-column", "text", "-o", "out.jsonl")
    row = json.loads(Path("out.jsonl").read_text())
    assert (row["input_sentences"], row["sentences"][0]["text"]) == ("2", "Hi")


def test_periods_and_durations_are_spelled_as_pandas_spells_them(cli, run):
    waits = pd.to_timedelta(["1 days 02:03:04", "-90min"])
    months = pd.PeriodIndex(["2024-05", None], freq="M")
    frame = pd.DataFrame({"month": months, "wait": waits, "text": "Hi"})
    frame.to_parquet("in.parquet")
    by_pandas = frame.to_csv(index=False).replace(",-", ",'-")  # guarded, as any such cell is
    expected = [row.rpartition(",")[0] for row in by_pandas.splitlines()]
    tag = "tag", "in.parquet", "--text-column", "text"
    run(*tag, "-o", "out.csv")  # here Arrow knows of periods, and in a new process it does not
    for written in (Path("out.csv").read_text(), cli(*tag).stdout):
        assert [row.rsplit(",", 5)[0] for row in written.splitlines()] == expected
    cli(*tag, "-o", "out.parquet")
    assert pd.read_parquet("out.parquet")[["month", "wait"]].equals(frame[["month", "wait"]])


@pytest.mark.parametrize("shape", ["plain", "ordered", "in lists"])
def test_row_groups_with_their_own_dictionaries(tag, shape):
    def group(prefix):
        names, ids = [f"{prefix}{n}" for n in range(100)], pa.array(range(100), pa.int8())
        column = pa.DictionaryArray.from_arrays(ids, names, ordered=shape == "ordered")
        if shape == "in lists":
            column = pa.ListArray.from_arrays([*range(101)], column)
        return pa.table({"kind": column, "text": ["Hi"] * 100})

    with pq.ParquetWriter("in", group("").schema) as writer:
        for prefix in "abc":
            writer.write_table(group(prefix))
    expected = [kind for prefix in "abc" for kind in group(prefix)["kind"].to_pylist()]
    assert [word["kind"] for word in tag(None, name="in")] == expected


PEAK_MEMORY = """
import sys, tracemalloc, pyarrow
from hmmtag.cli.main import program
tracemalloc.start()
program.main(sys.argv[1:], standalone_mode=False)
print(tracemalloc.get_traced_memory()[1] + pyarrow.default_memory_pool().max_memory())
"""


@pytest.mark.parametrize("format", ["csv", "columns", "conllu", "parquet"])
def test_a_long_cell_is_not_held_once_for_each_word(tag, format):
    text = "It is. " * 1000 if format == "conllu" else "word " * 1000
    Path("in.csv").write_text(f"page,text\n{'x' * 100_000},{text}\n")
    command = f"tag in.csv --text-column text -m toy --output-format {format} -o out"
    peak = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, *command.split()]))
    assert peak < 60_000_000  # of 100 million that are written
    if format == "parquet":
        assert pq.read_table("out", columns=["start"])["start"].to_pylist() == [*range(0, 5000, 5)]
    else:
        assert Path("out").read_bytes().count(b"x" * 100_000) == 1000
    Path("out").unlink()


def test_numbers_and_dates_among_texts():
    texts = pd.Series(["Fine", 5, 5.0, 2.5, pd.Timestamp("2024-05-01"), pd.NaT], dtype=object)
    tagger = hmmtag.load()
    assert tagger.tag_table(texts) == tagger.tag_table(["Fine", "5", "5", "2.5", "2024-05-01", ""])
