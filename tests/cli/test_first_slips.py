"""A list that is read as prose, and another language given to an English model, get a notice."""

import csv
import textwrap
from pathlib import Path

import pytest

TINY = Path(__file__).parents[2] / "examples" / "tiny.conllu"
QUERIES = (
    "cheap flights to oslo\nweather tomorrow\nhow to boil an egg\nbest running shoes\ntax form\n"
)
LISTS = [
    QUERIES,
    QUERIES.title().replace("\n", "\r\n"),
    QUERIES * 600,
    "".join(f"order {number} was shipped to the depot\n" for number in range(100, 120)),
    QUERIES.rstrip() + "?",
    "These are my errands.\n\nbuy milk\nfeed the cat\nring the bank about the card\nbook a table\n",
]
PROSE = (
    "When the last ferry had gone and the harbour lights were coming on one after another along "
    "the wall we walked back up the hill to the house that my aunt had left us in the spring. "
    "Nobody spoke. The key, which had always stuck, turned at the first try, and the hall smelled "
    "of apples and damp coats exactly as it had when we were children."
)
FOREIGN = [
    "Je ne sais pas où il est.",
    "Le chat dort sur le canapé.",
    "Wir gehen heute Abend zum Markt und kaufen Äpfel.",
    "Mañana vamos a comer con mis abuelos.",
    "Saya tidak tahu mengapa dia belum datang.",
    "Кошка спит на диване.",
    "猫がソファで寝ています。",
]
ENGLISH = [
    PROSE,
    "Time flies.",
    "She ordered a café au lait and a crème brûlée.",
    "Leonardo da Vinci met Charles de Gaulle's cousin Ursula von der Leyen.",
    "He said спасибо and left.",
    "Two blorpish zinders were gimbling frumiously.",
    "atorvastatin levothyroxine metoprolol amlodipine omeprazole",
    "α = 0.5, β = 2",
    "https://example.org/de/la/une :-) 12 @ann",
]


@pytest.fixture
def notices(run):
    def notices(text, *options, command=("tag",)):
        Path("in.txt").write_bytes(text.encode())
        return run(*command, "in.txt", "-o", "out.tsv", *options)

    return notices


@pytest.mark.parametrize("text", LISTS, ids=range(len(LISTS)))
def test_joined_lines_get_one_notice(text, notices):
    (only,) = notices(text)
    assert only.startswith("in.txt: ") and "--input-format lines" in only
    assert notices(text, "--input-format", "lines") == notices(text, "--input-format", "text") == []


@pytest.mark.parametrize("width", [20, 30, 45, 72])
def test_hard_wrapped_prose_gets_no_notice(width, notices):
    assert notices(textwrap.fill(PROSE, width)) == []
    assert notices(textwrap.fill(PROSE.partition(".")[0], max(width, 30))) == []


def test_a_list_within_prose_gets_no_notice(notices):
    assert notices(f"{QUERIES}\n{PROSE}\n") == []


@pytest.mark.parametrize("text", FOREIGN)
def test_another_language_gets_one_notice(text, notices):
    (only,) = notices(text)
    assert only.startswith("in.txt: ") and "hmmtag get" in only


@pytest.mark.parametrize("text", ENGLISH)
def test_english_gets_no_notice(text, notices):
    assert notices(text) == []


def test_only_an_english_model_minds_the_language(run, notices):
    Path("fr.txt").write_text("Le/D chat/N dort/V ./P\nIl/R est/V là/A ./P\n", "utf-8")
    run("train", "fr.txt", "-o", "french")
    run("train", TINY, "-o", "english")
    assert notices(FOREIGN[0], "-m", "french") == notices(PROSE, "-m", "english") == []
    assert len(notices(FOREIGN[0], "-m", "english")) == 1


@pytest.mark.parametrize(("text", "advice"), [(QUERIES, "lines"), (FOREIGN[0], "hmmtag get")])
@pytest.mark.parametrize("command", [["tag"], ["tag", "--per-row"], ["find", "[]"]])
def test_tables_and_searches_get_each_notice_once(command, text, advice, run, notices):
    for name in ("a.csv", "b.csv"):
        with Path(name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("id", "text"), (1, text), (2, text)])
    (only,) = run(*command, "a.csv", "b.csv", "--text-column", "text", "-o", "out.csv")
    assert only.startswith("a.csv: ") and advice in only
    if "--per-row" not in command:
        assert len(notices(text, command=command)) == 1


def test_explain_minds_the_language(cli):
    assert "hmmtag get" in cli("explain", FOREIGN[0]).stderr
