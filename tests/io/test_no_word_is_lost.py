"""Each word of the input is in the output, or a message accounts for it."""

import csv
import datetime
import gzip
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from hmmtag import HmmtagError
from hmmtag.core.spelling import as_nfc
from hmmtag.errors import collect_notices
from hmmtag.io.reading import read_sentences


def words_and_notices(text, name="in"):
    Path(name).write_text(text, "utf-8")
    with collect_notices() as notices:
        words = [word for each in read_sentences(name, tagged=False) for word in each.words]
    return "".join("".join(words).split()), notices


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as stream:
        return [*csv.DictReader(stream)]


@pytest.mark.parametrize(
    "text",
    [
        "Miami/FL Austin/TX",
        "docs/README\nsrc/LICENSE",
        "Customer_ID\nOrder_ID",
        "price tag\ntext tag\nname tag",
        "text tag\nname tag\nprice tag",
        "Portland IN\nBaltimore MD\nGary IN",
        "Portland IN\nBaltimore MD\nNew York NY",
        "Smith, MD\nJones, MD",
        "Smith\tMD\nJones\tMD",
    ],
)
def test_lists_are_text(run, text):
    assert words_and_notices(text) == ("".join(text.split()), [])


@pytest.mark.parametrize("text", ["dog/NN", "slides/ppt tools/npm", "# Pets\ndog\ncat\n."])
def test_a_guess_on_thin_evidence_names_the_flag(run, text):
    assert ["--input-format text" in each for each in words_and_notices(text)[1]] == [True]


PARTS = "Miami FL IN MD TO ID Smith docs README name tag text word price dog 12 2024 . , # and"
SHAPES = [
    *("{} {}", "{}\t{}", "{}/{}", "{}_{}", "{}, {}", "{},{}", "{};{}", "{}|{}", "{}-{}", "- {} {}"),
    *("/{}/{}", "{}/{} {}/{}", "{}\t{}\t{}", "{} {} {}", "{}", "# {} {}", "({} {})", "[ {} ]", ""),
]


@st.composite
def lists(draw):
    shapes = draw(st.lists(st.sampled_from(SHAPES), min_size=1, max_size=2))
    cells = st.lists(st.sampled_from(PARTS.split()), min_size=4, max_size=4)
    lines = draw(st.lists(st.tuples(st.sampled_from(shapes), cells), min_size=1, max_size=9))
    return "\n".join(shape.format(*own) for shape, own in lines)


@settings(max_examples=500)
@given(text=lists())
def test_plain_text_keeps_its_words(run, text):
    try:
        found, notices = words_and_notices(text)
    except HmmtagError as error:
        assert re.search("--text-column|--input-format|line \\d", str(error))
        return
    has_header = re.search(r"(word|text)[\t,;|].*tag|tag[\t,;|].*(word|text)", text)
    assert found == "".join(text.split()) or notices or has_header


TEXTS = st.sampled_from(["Good boots", "Bad, text", "text", 'A "fine" heel', "'@ann' wrote", "7"])


@given(
    delimiter=st.sampled_from(",;\t"),
    titles=st.lists(st.sampled_from([["Export"], [], ["Text", ""], ["Of", "May"]]), max_size=2),
    parts=st.lists(
        st.tuples(st.integers(0, 2), st.lists(TEXTS, min_size=1, max_size=4)),
        min_size=1,
        max_size=3,
    ),
)
def test_untidy_tables_keep_their_rows(run, delimiter, titles, parts):
    """Exports of several widths, joined under a title."""
    rows, texts = [*titles], []
    for extra, own in parts:
        rows.append(["id", "text", *["stars", "day"][:extra]])
        for text in own:
            rows.append([len(texts), text, *"55"[:extra]])
            texts.append(text)
    with Path("in").open("w", newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    try:
        notices = run("tag", "in", "--text-column", "text", "-o", "out.csv")
    except HmmtagError as error:
        assert ", line " in str(error)
        return
    words = "".join(row["word"].replace("'@", "@") for row in rows_of("out.csv"))
    assert words == "".join("".join(texts).split())
    assert any("--header-line" in each for each in notices) == any(titles)


@pytest.mark.parametrize(
    ("table", "flags", "expected"),
    [
        ("review\nGreat boots\nTerrible, review", "review", "Great boots Terrible , review"),
        ("id,text\n1,'@ann' is\n", "text", "' @ann ' is"),
        ("id,answer\n1,Good\n", "2 --header-line 0", "answer Good"),
        ("text,note\nid,text\n1,Good\n", "text --header-line 2", "Good"),
    ],
)
def test_particular_tables(run, table, flags, expected):
    Path("in").write_text(table)
    run("tag", "in", "--text-column", *flags.split(), "-o", "out.jsonl")
    found = read_sentences("out.jsonl", tagged=True)
    assert " ".join(word for each in found for word in each.words) == expected


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("id,text\n1,A\n2,B\nid,text,stars\n3,C,5\n", ["--text-column", "text"], "line 4: 3 cells"),
        ("text,label\nGreat,pos\nAwful,neg", [], "--text-column text"),
        ("cat\ta small animal\ndog\ta loyal animal", [], "--text-column 2"),
        ('id,text\n1,"' + "\n" * 600_000, ["--text-column", "text"], "line 2: a quote opens"),
    ],
    ids=range(4),
)
def test_tables_that_are_refused(run, table, flags, message):
    Path("in").write_text(table)
    with pytest.raises(HmmtagError, match=message):
        run("tag", "in", *flags)


@pytest.mark.parametrize("text", ["", " \n", "# sent_id = 1\n", "<html><body></body></html>"])
def test_a_file_without_words_says_so(run, text):
    Path("in").write_text(text)
    for command in (["tag"], ["convert"]):
        assert ["found no words" in each for each in run(*command, "in", "-o", "out")] == [True]


@pytest.mark.parametrize("separator", ["/", "\t", " "])
@pytest.mark.parametrize(
    "name", ["got_proiel", "ko_gsd", "la_perseus", "cop_scriptorium", "tr_imst"]
)
def test_real_corpora_in_their_own_tagsets_are_recognised_quietly(run, corpora, name, separator):
    with gzip.open(corpora / f"{name}-ud-test.conllu.gz", "rt", encoding="utf-8") as stream:
        sentences = [
            [
                (row[1], row[4])
                for line in lines.split("\n")
                if (row := line.split("\t"))[0].isdecimal()
            ]
            for lines in stream.read(400_000).split("\n\n")[:-1]
        ]
    between, after = (" ", "\n") if separator == "/" else ("\n", "\n\n")
    text = "".join(between.join(map(separator.join, each)) + after for each in sentences)
    assert words_and_notices(text) == ("".join(word for each in sentences for word, _ in each), [])


TEXT = "The geese don’t fly (often), com-\npanies say. Mill & Sons paid =5."


@pytest.mark.parametrize(
    "flags",
    [
        *[
            f"{suffix} {flag}"
            for suffix in ("csv", "parquet", "xlsx", "jsonl", "tsv", "vrt", "conllu")
            for flag in ("", "--confidence")
        ],
        *("xml", "csv --spreadsheet", "tsv --spreadsheet --confidence", "jsonl --nbest 2"),
        *("csv --fields word,tag,lemma", "parquet --fields lemma,tag,word"),
        "txt --output-format slash --separator _ --fields word,tag,lemma",
    ],
)
def test_convert_reads_back_what_tag_writes(run, flags):
    suffix, *options = flags.split()
    Path("in").write_text(TEXT, "utf-8")
    run("tag", "in", "-m", "en", "-o", "direct.csv")
    run("tag", "in", "-m", "en", "-o", f"tagged.{suffix}", *options)
    run("convert", f"tagged.{suffix}", "-o", "back.csv")
    is_short = "--fields" in flags or flags.split() in (["tsv"], ["tsv", "--confidence"])
    names = ["word", "tag", "lemma"] + ["xpos", "feats"] * (
        not is_short and suffix not in "vrt xml"
    )
    direct, back = (
        [[row[n] for n in names] for row in rows_of(f)] for f in ("direct.csv", "back.csv")
    )
    if suffix == "jsonl":  # whose words are slices of the text
        back = [[word.replace("-\n", ""), *others] for word, *others in back]
    assert back == direct


def test_convert_writes_the_fields_that_are_named(written, tmp_path):
    (tmp_path / "in").write_text("1\tDogs\tdog\tNOUN\tNNS\t_\t_\t_\t_\t_\n\n")
    assert written("convert", tmp_path / "in", "--fields", "xpos,lemma") == b"NNS\tdog\n\n"


def test_odd_cells_of_a_workbook(run):
    with xlsxwriter.Workbook("in.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["text", "=great"])
        sheet.write_formula(2, 0, "=NA()", None, "#N/A")
        sheet.write_array_formula(3, 0, 3, 0, '{=LOWER("Hi")}', None, "hi")
        sheet.write(4, 0, "smile")
    rewrite("in.xlsx", "xl/sharedStrings.xml", b"smile", b"_xD83D__xDE00_")
    notices = run("tag", "in.xlsx", "--text-column", "text", "-o", "out.csv")
    assert "".join(row["word"].lstrip("'") for row in rows_of("out.csv")) == "=greathi😀"
    assert ["A2" in notices[0], "A3" in notices[1]] == [True, True]


def rewrite(name, member, old, new):
    with zipfile.ZipFile(name) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    assert old in members[member]
    members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for each, data in members.items():
            archive.writestr(each, data)


def save(row):
    book = openpyxl.Workbook()
    book.active.append([*"abcd"[: len(row) - 1], "text"])
    book.active.append(row)
    book.save("in.xlsx")


def test_numbers_and_dates_keep_their_types(run):
    save(row := [2.5, datetime.datetime(2024, 5, 1), True, "007", "Hi"])
    run("tag", "in.xlsx", "--text-column", "text", "-o", "out.xlsx")
    assert [*[*openpyxl.load_workbook("out.xlsx").active.values][1][:4]] == row[:4]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [(b'<row r="2"', b'<row r="2000000000"', "more rows"), (b"Hi", b"x" * 11_000_000, "millions")],
    ids=range(2),
)
def test_a_workbook_past_excels_limits_is_refused(run, old, new, message):
    save(["Hi"])
    with zipfile.ZipFile("in.xlsx") as archive:
        member = next(name for name in archive.namelist()[::-1] if old in archive.read(name))
    rewrite("in.xlsx", member, old, new)
    with pytest.raises(HmmtagError, match=message):
        run("tag", "in.xlsx", "--text-column", "text", "-o", "out.csv")


def test_files_named_in_another_script_get_distinct_ids(run):
    for name in (names := ["один.txt", "два.txt", "a b.txt", "a_b.txt"]):
        Path(name).write_text("Hi")
    run("tag", *names, "-o", "out.vrt")
    assert (
        len({*re.findall(r'<text id="([A-Za-z0-9_]+)"', Path("out.vrt").read_text("utf-8"))}) == 4
    )


def test_other_cells_are_composed_in_conllu(run):
    Path("in.csv").write_text("who,text\nRene\u0301,Hi\n", "utf-8")
    run("tag", "in.csv", "--text-column", "text", "-o", "out.conllu")
    assert "# meta::who = Ren\u00e9\n" in Path("out.conllu").read_text("utf-8")


def test_a_long_text_is_composed_at_every_place():
    assert as_nfc("xe\u0301" * 1000) == "x\u00e9" * 1000
    assert len(as_nfc("x" + "\u0301\u0323" * 100_000)) == 200_001
