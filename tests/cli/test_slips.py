"""Natural mistakes get a message, never a silently wrong result."""

from pathlib import Path

import pytest

import hmmtag

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY, ICE_CREAM = EXAMPLES / "tiny.conllu", "ice-cream"
CORPUS = list(hmmtag.read_corpus(TINY))


def write_table(path, header, row):
    rows = [
        "".join(row.format(number, word, tag) + "\n" for word, tag in sentence if word != ";")
        for number, sentence in enumerate(CORPUS, 1)
    ]
    path.write_text(header + "\n" + ("" if "{0}" in row else "\n").join(rows), "utf-8")
    return path


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Cümle;Kelime;Etiket", "{0};{1};{2}"),
        ("Zdanie\tSłowo\tCzęść", "{0}\t{1}\t{2}"),
        ("Kelime;Etiket", "{1};{2}"),
    ],
)
def test_a_header_in_any_language(header, row, tmp_path):
    assert list(hmmtag.read_corpus(write_table(tmp_path / "t.csv", header, row))) == CORPUS


def test_a_table_without_sentence_breaks(tmp_path):
    (tmp_path / "t.csv").write_text("word,tag\n" + "dog,NOUN\n" * 1001)
    with pytest.warns(hmmtag.HmmtagWarning, match="line 2: a sentence of 1,001 tokens"):
        list(hmmtag.read_corpus(tmp_path / "t.csv"))


@pytest.mark.parametrize("column", ["3", "Etiket"])
def test_a_spreadsheets_column_is_not_applied_to_conllu(column, cli, tmp_path):
    write_table(tmp_path / "t.csv", "Cümle;Kelime;Etiket", "{0};{1};{2}")
    cli("train", "t.csv", "--column", column, "-o", "m")
    assert cli("eval", TINY, "-m", "m").stdout == cli("eval", "t.csv", "-m", "m").stdout != ""


def test_the_encoding_hint_shows_what_it_would_read(cli):
    done = cli("tag", stdin="Onun adı Ayşe. Kapıyı açtı.".encode("cp1254"))
    assert "--encoding cp1254, if that word is 'adı'" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["learn", "--init", ICE_CREAM, "--dev", TINY, "-o", "m"], 1, "lacks most of the dev"),
        (["learn", "--states", 2, "-o", "m", "--plot", "./m"], 2, "two outputs"),
        (["learn", "--states", 10**11, "-o", "m"], 2, "states must be"),
        (["learn", "--states", 2, "-o", "m.json"], 2, "--export"),
        (["train", TINY, "-o", "-"], 2, "binary file"),
        (["train", TINY, "-o", "m", "--method=bigram", "-k", "1e-320"], 2, "at least 1e-100"),
        (["explain", "3 1 3", ICE_CREAM], 2, "with -m"),
        (["score", "3 1 3", "-m", ICE_CREAM], 1, "pipe it in"),
        (["score", "-m", "dna"], 0, "line 1: the model has no possible path"),
    ],
)
def test_slips(arguments, status, message, cli, tmp_path):
    done = cli(*arguments, stdin="3 1 3\n")
    assert (done.returncode, message in done.stderr) == (status, True), done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", [["tag", "-m", "m"], ["learn", "--init", "m", "-o", "new"]])
def test_a_sentence_that_cannot_end_is_placed_at_its_last_word(command, cli, tmp_path):
    hmmtag.train([[("a", "X"), ("b", "Y")]], "bigram", smoothing="none").save(tmp_path / "m")
    done = cli(*command, "--input-format", "columns", stdin="a\nb\n\na\n")
    assert done.returncode == 1
    assert "line 4: the model has no possible path: no tag of the last word" in done.stderr


def test_a_model_that_is_nearly_named_is_suggested(cli, tmp_path):
    (tmp_path / "mine.hmmtag").touch()
    assert "Did you mean mine.hmmtag?" in cli("tag", "-m", "mine").stderr
    assert "model is en." in cli("tag", "-m", "English", env={"HMMTAG_HOME": "none"}).stderr


def test_a_mistyped_correction_gets_a_suggestion(cli, tmp_path):
    (tmp_path / "fixes").write_text("Call/VERB him/PRON stat/adv ./PUNCT\n")
    assert "Did you mean 'ADV'?" in cli("train", "fixes", "--init", "en-upos", "-o", "m").stderr
