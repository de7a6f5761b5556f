"""Workbooks, CSV for spreadsheets, and the way back from an edit. openpyxl plays the user."""

import csv
import datetime
import io
import json
import sys
import zipfile
from pathlib import Path

import conllu
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import hmmtag
from hmmtag import HmmtagError

TEXTS = ["Geese don't fly (often). We saw 007!", '"Mice," she said ;-) =1+1']
TAG = "tag", "in.csv", "--text-column", "text"


def save(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)


def values(name):
    return [[*row] for row in openpyxl.load_workbook(name).active.values]


def write_csv(name, rows, **dialect):
    with Path(name).open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, **dialect).writerows(rows)


def test_the_first_sheet_or_one_by_name(run):
    save("in.xlsx", First=[["text"], ["Hi"]], Later=[["Title"], [], ["n", "text"], [1, "Yo"]])
    tag = "tag", "in.xlsx", "--text-column", "text", "-o", "out.csv"
    assert "For 'Later', use --sheet" in run(*tag)[0]
    assert pd.read_csv("out.csv").word.tolist() == ["Hi"]
    assert ["such as 'Title'" in each for each in run(*tag, "--sheet", "later")] == [True]
    assert pd.read_csv("out.csv")[["n", "word"]].to_numpy().tolist() == [[1, "Yo"]]
    with pytest.raises(HmmtagError, match="The sheets are 'First', 'Later'"):
        run(*tag, "--sheet", "Third")
    with pytest.raises(HmmtagError, match="--text-column text"):
        run("tag", "in.xlsx", "--sheet", "Later")


def test_cells_are_read_as_the_spreadsheet_shows_them(cli, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*"abcdefg", "text"])
        sheet.write_row(1, 0, [2.5, True, "x\r\n'=y"])
        sheet.write(1, 3, 7, book.add_format({"num_format": "000"}))
        sheet.write(1, 4, 0.07, book.add_format({"num_format": "0%"}))
        sheet.write(1, 5, datetime.date(2024, 5, 1), book.add_format({"num_format": "d/m/yy"}))
        sheet.write_formula(1, 6, "=1+1", None, 2)
        sheet.write(1, 7, 5)
    data = (tmp_path / "in.xlsx").read_bytes()
    row = json.loads(
        cli("tag", "--text-column", "text", "--output-format", "jsonl", stdin=data).stdout
    )
    assert [*row.values()][:-1] == ["2.5", "TRUE", "x\r\n'=y", "007", "7%", "2024-05-01", "2", "5"]


def test_every_text_is_stored_as_text(run):
    notes = ["=1+1", "007", "1/2", "TRUE", "<r>x</r>", "http://a.b", "café"]
    write_csv("in.csv", [["=note", "text"], *([note, "007"] for note in notes)])
    assert run(*TAG, "-o", "out.xlsx") == []
    ((_, tag),) = hmmtag.load().tag(["007"])
    expected = [[note, 0, "007", tag, 0, 3] for note in notes]
    assert values("out.xlsx") == [["=note", "sentence", "word", "tag", "start", "end"], *expected]
    assert b"<f>" not in zipfile.ZipFile("out.xlsx").read("xl/worksheets/sheet1.xml")


def test_what_a_sheet_cannot_hold_leaves_no_file(run, tmp_path, monkeypatch):
    write_csv("in.csv", [["note", "text"], ["x" * 32_768, "Hi"]])
    with pytest.raises(HmmtagError, match="32,767 characters, and 'note' has more in row 2"):
        run(*TAG, "-o", "out.xlsx")
    monkeypatch.setattr("hmmtag.io.formats.xlsx_writer.MOST_ROWS", 3)
    write_csv("in.csv", [["text"], ["One two three"]])
    with pytest.raises(HmmtagError, match="a sheet holds 3 rows"):
        run(*TAG, "-o", "out.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_damaged_workbook_and_a_missing_extra(run, monkeypatch):
    with zipfile.ZipFile("bad.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<")
    with pytest.raises(HmmtagError, match=r"bad\.xlsx: cannot read this workbook"):
        run("convert", "bad.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(HmmtagError, match="excel extra"):
        run("convert", "bad.xlsx")


def test_a_folder_may_hold_a_workbook_that_is_no_corpus(run):
    Path("corpus").mkdir()
    save("corpus/speakers.xlsx", List=[["Ann", "F"], ["Bob", "M"]])
    save("corpus/words.xlsx", Words=[["word", "tag"], ["Hi", "UH"]])
    notices = run("convert", "corpus", "--output-format", "slash", "-o", "a.txt")
    assert (Path("a.txt").read_text(), "speakers.xlsx: skipped" in notices[0]) == ("Hi/UH\n", True)


def test_the_words_of_a_multiword_token_are_joined_if_they_spell_it(run):
    rows = [("da", 0, 4), ("me", 0, 4), ("de", 5, 8), ("el", 5, 8), ("!", 8, 9)]
    header = ["sentence", "word", "tag", "start", "end"]
    write_csv("in.csv", [header, *([0, word, "X", *span] for word, *span in rows)])
    assert converted(run, "in.csv")[0][0].metadata["text"] == "dame de el!"


def test_a_sheet_of_words_with_no_header(run):
    save("in.xlsx", Words=[["We", "PRP"], [5, "CD"], [], ['"', "``"], ["a, b", "NN"]])
    assert [*hmmtag.read_corpus("in.xlsx")] == [
        [("We", "PRP"), ("5", "CD")],
        [('"', "``"), ("a, b", "NN")],
    ]


@pytest.mark.parametrize("command", [["tag"], ["tag", "--per-row"], ["find", "[]"]])
@pytest.mark.parametrize(("name", "delimiters"), [("out.csv", ",;\t"), ("out.tsv", "\t")])
def test_no_cell_is_live_in_a_spreadsheet(run, command, name, delimiters):
    notes = ["=1+1", "x;=1+1;y", 'x;"=2";y', "x\n@SUM(1)", "x\t+A1", "x,=3", "café"]
    write_csv("in.csv", [["id", "note", "text"], *([1, note, "Hi"] for note in notes)])
    assert run(*command, *TAG[1:], "--spreadsheet", "-o", name) == []
    text = Path(name).read_bytes().decode()
    assert text.startswith("\ufeffid") and "café" in text
    for delimiter in delimiters:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


@pytest.mark.parametrize(
    ("note", "name", "written", "notices"),
    [
        ("=1+1", "out.tsv", b"Hi\tUH\t=1+1\n\n", 1),
        ("x;=1+1", "out.csv", b"\r\nx;=1+1,0,Hi,UH,0,2\r\n", 1),
        ("=1+1", "out.csv", b"\r\n'=1+1,0,Hi,UH,0,2\r\n", 0),
        ("-LRB- @Ann", "out.tsv", b"Hi\tUH\t-LRB- @Ann\n\n", 0),
    ],
)
def test_the_usual_bytes_stay_and_a_live_formula_is_told_of(run, note, name, written, notices):
    write_csv("in.csv", [["note", "text"], [note, "Hi"]])
    told = run(*TAG, "-o", name)
    assert Path(name).read_bytes().endswith(written)
    assert ["--spreadsheet" in each for each in told] == [True] * notices


@pytest.fixture
def sheet(run):
    """The rows of a tagged workbook, with its header first."""
    write_csv("in.csv", [["id", "text"], *enumerate(TEXTS)])
    run(*TAG, "-m", "en", "--confidence", "-o", "out.xlsx")
    return values("out.xlsx")


def edit(rows, word, /, **cells):
    row = next(row for row in rows if row[2] == word)
    for name, value in cells.items():
        row[rows[0].index(name)] = value


def converted(run, name, *flags):
    notices = run("convert", name, "-o", "back.conllu", *flags)
    return conllu.parse(Path("back.conllu").read_text("utf-8")), notices


@pytest.mark.parametrize(
    "flags",
    [
        "a.xlsx",
        "a.csv",
        "a.parquet",
        "a.csv --spreadsheet",
        "a.tsv --spreadsheet",
        "a.csv --column xpos",
    ],
)
def test_a_table_converts_to_what_tag_would_have_written(run, sheet, flags):
    run(*TAG, "-m", "en", "-o", "direct.conllu")
    run(*TAG, "-m", "en", "--confidence", "-o", *flags.split())
    direct = conllu.parse(Path("direct.conllu").read_text("utf-8"))
    back, notices = converted(run, flags.split()[0])
    assert ([[*each] for each in back], notices) == ([[*each] for each in direct], [])
    for key in ("text", "meta::id"):
        assert [each.metadata[key] for each in back] == [each.metadata[key] for each in direct]


def test_edits_reach_train_eval_and_convert(run, sheet, capsys):
    edit(sheet, "Geese", lemma="gander", tag="PROPN", upos="PROPN")
    edit(sheet, "often", xpos=None, feats=None, lemma=None)
    save("fixed.xlsx", Words=sheet)
    assert run("train", "fixed.xlsx", "--column", "all", "-o", "mine") == []
    words = hmmtag.load("mine").annotate(TEXTS[0])[0]
    assert (words[0].lemma, words[0].upos, words[0].xpos) == ("gander", "PROPN", "NNS")
    converted(run, "fixed.xlsx")
    from_treebank = hmmtag.train_treebank("back.conllu")
    assert hmmtag.load("mine").annotate(TEXTS[1]) == from_treebank.annotate(TEXTS[1])
    run("eval", "fixed.xlsx", "-m", "en", "--json", "--raw")
    scores, total = json.loads(capsys.readouterr().out)["conll2018"], len(sheet) - 1
    for name in ("UPOS", "XPOS", "Lemmas"):
        assert scores[name]["f1"] == pytest.approx((total - 1) / total)
    run("convert", "fixed.xlsx", "-o", "again.csv")
    assert pd.read_csv("again.csv").lemma[0] == "gander"


def test_where_tag_and_upos_disagree(run, sheet):
    edit(sheet, "Geese", tag="PROPN")
    edit(sheet, "fly", upos="X")
    edit(sheet, "We", tag=None)
    write_csv("fixed.csv", sheet, delimiter=";")
    told = "fixed.csv, line 2: tag is 'PROPN' but upos is 'NOUN' (2 such words in all). The tag"
    for command in ("convert -o x.conllu", "train -o x", "train --column all -o x", "eval -m en"):
        assert [each.startswith(told) for each in run(*command.split(), "fixed.csv")] == [True]
    for flags, expected in ([], "PROPN VERB PRON"), (["--column", "upos"], "NOUN X PRON"):
        first, second, _ = converted(run, "fixed.csv", *flags)[0]
        assert [first[0]["upos"], first[3]["upos"], second[0]["upos"]] == expected.split()


def test_rows_and_columns_may_be_added_and_deleted(run, sheet):
    sheet.insert(3, [None, None, "really", "ADV"])
    del sheet[-1]
    rows = [[*row[:3], "note" if row is sheet[0] else None, *row[3:]] for row in sheet]
    save("fixed.xlsx", Words=rows)
    back, _ = converted(run, "fixed.xlsx")
    assert [each.metadata["text"] for each in back[:2]] == [
        "Geese do really n't fly (often).",
        "We saw 007!",
    ]
    assert (back[0][2]["upos"], back[0][2]["lemma"]) == ("ADV", "_")


@pytest.mark.parametrize("column", ["confidence", "word", "tag"])
def test_sorted_rows_are_refused(run, sheet, column):
    rows = sorted(sheet[1:], key=lambda row: row[sheet[0].index(column)])
    save("fixed.xlsx", Words=[sheet[0], *rows])
    with pytest.raises(HmmtagError, match="Sort them by id, sentence and start"):
        converted(run, "fixed.xlsx")


def test_columns_may_be_moved_and_a_new_tag_stays_in_its_column(run, sheet):
    for word in ("Geese", "do", "n't", "fly", "(", "often"):
        edit(sheet, word, tag="NEW", upos="NEW")
    save("fixed.xlsx", Words=sheet)
    expected, _ = converted(run, "fixed.xlsx")
    assert (expected[0][0]["upos"], expected[0][0]["xpos"]) == ("NEW", "NNS")
    sheet[0][1:] = map(str.title, sheet[0][1:])
    save("fixed.xlsx", Words=[row[::-1] for row in sheet])
    assert converted(run, "fixed.xlsx") == (expected, [])


def test_short_indented_texts_are_not_taken_for_sorted_rows(run):
    write_csv("in.csv", [["stars", "text"], *[[5, "   Fine"]] * 9, *[[5, "No. Bad. Go."]] * 9])
    run(*TAG, "-o", "out.csv")
    words = [word for sentence in hmmtag.read_corpus("out.csv") for word, _ in sentence]
    assert words == pd.read_csv("out.csv").word.tolist()


def test_a_word_that_the_spreadsheet_made_a_number_is_told_of(run, sheet):
    edit(sheet, "007", word=7)
    save("fixed.xlsx", Words=sheet)
    assert "'7' stands for a word of 3 characters" in converted(run, "fixed.xlsx")[1][0]


@pytest.mark.parametrize("flags", ["a.jsonl", "a.tsv", "a.vrt", "a.csv --column xpos"])
def test_a_whole_text_model_learns_from_any_format_with_its_columns(run, sheet, flags):
    run(*TAG, "-m", "en", "-o", *flags.split())
    run("train", flags.split()[0], "--column", "all", "-o", "mine")
    word = hmmtag.load("mine").annotate("Geese fly")[0][0]
    assert (word.lemma, word.upos) == ("goose", "NOUN")


@pytest.mark.parametrize(
    ("column", "tags"), [("xpos", "NNS VBD"), ("morph", "NOUN|Number=Plur VERB|")]
)
def test_another_column_of_a_whole_text_model(run, column, tags):
    Path("in.txt").write_text("Geese flew")
    tag = "tag", "-m", "en", "--column", column, "-o"
    run(*tag, "out.txt", "in.txt")
    assert Path("out.txt").read_text().startswith("Geese/{} flew/{}".format(*tags.split()))
    run(*tag, "out.conllu", "in.txt")
    assert "1\tGeese\tgoose\tNOUN\tNNS\tNumber=Plur\t" in Path("out.conllu").read_text()
    Path("in.conllu").write_text("1\tGeese\ta\tb\tc\td\t_\t_\t_\t_\n2\tflew" + "\t_" * 8 + "\n\n")
    run(*tag, "out.conllu", "in.conllu")
    expected = "a\tb\tNNS\td" if column == "xpos" else "a\tNOUN\tc\tNumber=Plur"
    assert Path("out.conllu").read_text().startswith(f"1\tGeese\t{expected}\t")
