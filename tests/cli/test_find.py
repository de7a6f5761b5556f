import csv
import io
import json
import os
import re
import shlex
import subprocess
import sys
import unicodedata
from collections import Counter

import pandas
import pytest

import hmmtag

EMMA = "She was a clever woman. “Go away,” said the old\nwoman, and left.\n\nThe tall women sang."
REVIEWS = (
    'id,lemma,text\n007,x,"Cheap boots, and a red hat!"\n008,y,\n009,z,I sold the cheap boots.\n'
)
# Its tags are wrong on purpose, to show whose are used.
CONLLU = (
    "# text = Dogs bark.\n"
    "1\tDogs\tdoggy\tADJ\tJJ\tDegree=Pos\t_\t_\t_\t_\n"
    "2\tbark\tbarky\tNOUN\tNN\t_\t_\t_\t_\tSpaceAfter=No\n"
    "3\t.\t.\tPUNCT\t.\t_\t_\t_\t_\t_\n\n"
)
CORPORA = {
    "conllu": CONLLU,
    "slash": "Dogs/JJ/doggy bark/NN/barky ././.\n",
    "vertical": "<s>\nDogs\tJJ\tdoggy\nbark\tNN\tbarky\n.\t.\t.\n</s>\n",
    "a header": "lemma,word,pos\ndoggy,Dogs,JJ\nbarky,bark,NN\n.,.,.\n",
    "jsonl": '{"tokens": [{"text": "Dogs", "tag": "JJ", "lemma": "doggy"}, '
    '{"text": "bark", "tag": "NN", "lemma": "barky"}]}\n',
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "novels").mkdir()
    (tmp_path / "novels" / "emma.txt").write_text(EMMA, "utf-8")
    (tmp_path / "novels" / "kim.xml").write_text("<a>\n<p>A\n<hi>wise</hi> woman came.</p></a>")
    (tmp_path / "reviews.csv").write_text(REVIEWS)


def rows(data, delimiter="\t"):
    return [*csv.reader(io.StringIO(data.decode(), newline=""), delimiter=delimiter)]


def test_a_table_of_matches_in_a_folder(written):
    emma, kim = os.path.join("novels", "emma.txt"), os.path.join("novels", "kim.xml")  # noqa: PTH118
    assert rows(written("find", 'ADJ [lemma="woman"]', "novels", "--context", 3)) == [
        ["file", "line", "left", "match", "right", "lemma"],
        [emma, "1", "She was a", "clever woman", ". “Go", "clever woman"],
        [emma, "1", "” said the", "old woman", ", and left", "old woman"],
        [emma, "4", "left. The", "tall women", "sang.", "tall woman"],
        [kim, "3", "A", "wise woman", "came.", "wise woman"],
    ]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "jsonl", "parquet"])
def test_a_table_keeps_its_other_cells(cli, suffix):
    cli("find", "noun-phrase", "reviews.csv", "--text-column", "text", "-o", f"out.{suffix}")
    found = {
        "csv": lambda path: pandas.read_csv(path, dtype=str, keep_default_na=False),
        "tsv": lambda path: pandas.read_table(path, dtype=str, keep_default_na=False),
        "jsonl": lambda path: pandas.read_json(path, lines=True, dtype=False),
        "parquet": pandas.read_parquet,
    }[suffix](f"out.{suffix}")
    assert [*found.columns] == ["id", "input_lemma", "left", "match", "right", "lemma"]
    assert found.to_numpy().tolist() == [
        ["007", "x", "", "Cheap boots", ", and a red hat", "cheap boot"],
        ["007", "x", "Cheap boots, and a", "red hat", "!", "red hat"],
        ["009", "z", "I sold the", "cheap boots", ".", "cheap boot"],
    ]


def test_counts(cli, written):
    arguments = "find", "noun-phrase", "reviews.csv", "--text-column", "text", "--count"
    assert cli(*arguments).stdout == "2  cheap boot\n1  red hat\n"
    assert rows(written(*arguments)) == [["lemma", "count"], ["cheap boot", "2"], ["red hat", "1"]]
    by_words = rows(written(*arguments, "-m", "en-penn"))
    assert by_words[1:] == [["Cheap boots", "1"], ["cheap boots", "1"], ["red hat", "1"]]


def test_jobs_and_blocks_change_nothing(written, tmp_path):
    text = f"{EMMA}\n\n" * 3000
    (tmp_path / "long.txt").write_text(text, "utf-8")
    data = written("find", "noun-phrase", "long.txt")
    assert data == written("find", "noun-phrase", "long.txt", "--jobs", 3)
    expected = hmmtag.load("en").find("noun-phrase", [text])
    lines = [1 + 5 * (at // 3) + [0, 0, 3][at % 3] for at in range(9000)]
    assert [(int(row[1]), row[5]) for row in rows(data)[1:]] == [
        (line, match.lemma) for line, match in zip(lines, expected, strict=True)
    ]
    counts = rows(written("find", "noun-phrase", "long.txt", "--count", "--jobs", 3))[1:]
    assert {lemma: int(n) for lemma, n in counts} == Counter(match.lemma for match in expected)


@pytest.mark.parametrize("kind", CORPORA)
def test_a_corpus_has_its_own_tags_and_lemmas(written, tmp_path, kind):
    (tmp_path / "corpus").write_text(CORPORA[kind])
    for pattern in ("JJ NN", "noun-phrase", '[lemma="doggy"] [xpos="N.*"]'):
        (found,) = rows(written("find", pattern, "corpus"))[1:]
        assert (found[3], found[5]) == ("Dogs bark", "doggy barky")
    (found,) = rows(written("find", '[lemma="dog" & upos="NOUN"]', "corpus", "-m", "en"))[1:]
    assert found[3] == "Dogs"


def test_conllu(cli):
    done = cli("find", '[feats="Degree=Pos"] NOUN', "--output-format", "jsonl", stdin=CONLLU)
    assert json.loads(done.stdout) == {
        **{"file": "standard input", "line": 2, "left": "", "match": "Dogs bark", "right": "."},
        "lemma": "doggy barky",
    }
    untagged = re.sub(r"(?m)^(\d\t\S+)(\t\S+){4}", r"\1\t_\t_\t_\t_", CONLLU)
    assert cli("find", "NNS", "--count", stdin=untagged).stdout == "1  dog\n"


@pytest.mark.parametrize(
    ("arguments", "stdin", "status", "message"),
    [
        (["INTJ", "reviews.csv", "--text-column", "text"], "", 1, ""),
        (["ADJ"], "", 1, ""),
        (["ADJ"], "old/JJ dogs/NNS\n", 1, "the corpus has no tag 'ADJ'. Did you mean 'JJ'?"),
        (["ADJJ"], "", 2, "Did you mean 'ADJ'?\n  ADJJ\n  ^\n"),
        (['[lemma="dog"]'], "old/JJ dogs/NNS\n", 2, "standard input has no lemma column"),
        (["ADJ", "missing.txt"], "", 2, "no such file"),
        (["ADJ", "reviews.csv"], "", 2, "--text-column text"),
        (["ADJ", "-m", "missing"], "", 2, "no such model"),
        (["ADJ", "novels", "-o", "out.conllu"], "", 2, "find writes a table"),
        (["ADJ", "novels/emma.txt", "-o", "novels"], "", 2, "novels"),
        (["ADJ", "novels/emma.txt", "-o", "novels/emma.txt"], "", 2, "also an input"),
        (["H", "-m", "ice-cream"], "1 2\n1 9\n", 2, "standard input, line 2"),
    ],
)
def test_the_status_is_that_of_grep(cli, arguments, stdin, status, message):
    done = cli("find", *arguments, stdin=stdin)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr and bool(message) == bool(done.stderr)


def test_no_match_still_writes_a_header(cli, tmp_path):
    assert cli("find", '"zebra"', "novels", "-o", "out.csv").returncode == 1
    assert (tmp_path / "out.csv").read_bytes() == b"file,line,left,match,right,lemma\r\n"


def width(text):
    wide = sum(unicodedata.east_asian_width(each) == "W" for each in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


HARD = "日本語 cafe\u0301 woman.\n\nA \x1b \x9b \u202e woman \x07.\n\n"
HARD += f"{'long' * 30} woman {'x' * 90}\n"


def test_the_concordance_is_aligned_and_harmless(cli):
    lines = cli("find", '"woman"', "novels", "-", stdin=HARD).stdout.splitlines()
    assert len(lines) == 6 and all(line.isprintable() for line in lines)
    assert len({width(line.partition("  woman")[0]) for line in lines}) == 1
    assert " ".join(lines[1].split()).endswith("emma.txt:2 ,” said the old woman , and left.")
    lines = cli("find", '"hat"|"sold"', "reviews.csv", "--text-column", "text").stdout.splitlines()
    assert [line.split()[:2] for line in lines] == [["007", "x"], ["009", "z"]]


def test_a_terminal_gets_colour_and_lines_that_fit(tmp_path):
    pty = pytest.importorskip("pty")
    (tmp_path / "hard.txt").write_text(HARD, "utf-8")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "hmmtag", "find", '"woman"', "hard.txt", "novels"]
    settings = {**os.environ, "TERM": "xterm", "COLUMNS": "70", "NO_COLOR": ""}
    subprocess.run(command, stdout=theirs, env=settings, check=True)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours), os.close(theirs)
    assert shown.count("\x1b[1;31mwoman\x1b[0m") == 6
    lines = re.sub("\x1b\\[[\\d;]+m", "", shown).splitlines()
    assert all(width(line) <= 70 and line.isprintable() for line in lines)
    assert len({width(line.partition("  woman")[0]) for line in lines}) == 1


def test_it_answers_before_its_input_ends():
    command = [sys.executable, "-m", "hmmtag", "find", "ADJ"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"The old dog slept.\n")
        process.stdin.flush()
        assert process.stdout.readline().split()[2:] == [b"The", b"old", b"dog", b"slept."]
        process.stdin.close()
    assert process.returncode == 0


@pytest.mark.parametrize("value", ["can't", "old men", "well-known"])
def test_a_value_of_several_words_matches_them(cli, value):
    done = cli("find", f'"{value}"', stdin="The well-known old men can't go.")
    assert (done.returncode, done.stderr, f"  {value}  " in done.stdout) == (0, "", True)


def test_counts_by_labels_and_cells(cli, written, tmp_path):
    search = "find", "a:ADJ n:NOUN", "reviews.csv", "--text-column", "text"
    assert rows(written(*search))[0][-3:] == ["lemma", "a", "n"]
    assert rows(written(*search, "--count", "--by", "n.lemma,a.lemma")) == [
        ["n.lemma", "a.lemma", "count", "per_million"],
        ["boot", "cheap", "2", f"{2e6 / 14:.4f}"],
        ["hat", "red", "1", f"{1e6 / 14:.4f}"],
    ]
    cli(*search, "--count", "--by", "a.word,input_lemma", "-o", "out.parquet")
    assert pandas.read_parquet("out.parquet").to_numpy().tolist() == [
        ["Cheap", "x", 1, 1e6 / 8],
        ["red", "x", 1, 1e6 / 8],
        ["cheap", "z", 1, 1e6 / 6],
    ]
    assert cli(*search, "--count", "--by", "id,n.upos").stdout.splitlines() == [
        "id   n.upos  count  per_million",
        "007  NOUN        2     250000.0",
        "009  NOUN        1     166666.7",
    ]


def test_a_frequency_list_for_each_file_agrees_with_tag(written, tmp_path):
    (tmp_path / "novels" / "long.txt").write_text(f"{EMMA} We saw the States.\n\n" * 2000, "utf-8")
    expected = []
    for path in sorted((tmp_path / "novels").iterdir()):
        flags = "-m", "en", "--fields", "lemma,upos", "--output-format", "csv"
        words = Counter(map(tuple, rows(written("tag", path, *flags), ",")[1:]))
        expected += [
            [
                str(path.relative_to(tmp_path)),
                *own,
                str(count),
                f"{1e6 * count / words.total():.4f}",
            ]
            for own, count in sorted(words.items(), key=lambda item: (-item[1], item[0]))
        ]
    found = written("find", "[]", "novels", "--count", "--by", "file,lemma,upos", "--jobs", 2)
    assert rows(found)[1:] == expected


@pytest.mark.parametrize("by", ["colour", "a", "b.lemma", "a.colour", "lemma,lemma", "", "text"])
def test_what_cannot_be_counted_by(cli, by):
    done = cli("find", "a:ADJ", "reviews.csv", "--text-column", "text", "--count", "--by", by)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("words", [2, 700])
def test_context_runs_on_within_a_text(written, tmp_path, words):
    """Through many blocks, and never into another row or file."""
    texts = [
        [f"W{row}x{at}", "!"][at % 2]
        for row, size in enumerate([6, 40_000, 4])
        for at in range(size)
    ]
    texts = [texts[:6], texts[6:-4], texts[-4:]]
    joined = [" ".join(own) for own in texts]
    (tmp_path / "rows.csv").write_text("id,text\n" + "".join(f"1,{own}\n" for own in joined))
    for at, own in enumerate(joined):
        (tmp_path / f"{at}.txt").write_text(own)
    pattern = r'"W.x(.|.*[05]00)"' if words > 2 else '"W.*"'
    expected = [
        [" ".join(own[max(at - words, 0) : at]), word, " ".join(own[at + 1 : at + 1 + words])]
        for own in texts
        for at, word in enumerate(own)
        if re.fullmatch(pattern[1:-1], word)
    ]
    for inputs in (["0.txt", "1.txt", "2.txt"], ["rows.csv", "--text-column", "text"]):
        found = rows(written("find", pattern, *inputs, "--context", words, "--jobs", 2))
        assert [row[-4:-1] for row in found[1:]] == expected


def test_a_corpus_shows_where_its_adjectives_go_and_may_have_tags_with_colons(cli):
    french = "Une/DET voiture/NOUN rouge/ADJ passe/VERB ./PUNCT\n"
    assert cli("find", "noun-phrase", "--count", stdin=french).stdout == "1  voiture rouge\n"
    tagged = "Il/PRO:PER dort/VER:pres\n", "--input-format", "slash"
    done = cli(
        "find", "PRO:PER v:VER:pres", *tagged[1:], "--count", "--by", "v.word", stdin=tagged[0]
    )
    assert done.stdout.split()[3:5] == ["dort", "1"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell's pipes")
def test_a_reader_that_leaves_and_an_output_that_is_closed(tmp_path):
    (tmp_path / "in").write_text("The dogs slept. " * 50_000)
    find = f"{shlex.quote(sys.executable)} -m hmmtag find NOUN in"

    def shell(line):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line], cwd=tmp_path, capture_output=True
        )
        return done.returncode, done.stderr.decode()

    assert shell(f"{find} | head -1") == shell(f"{find} -o out.csv >&-") == (0, "")
    status, message = shell(f"{find} >&-")
    assert (status, message.count("\n"), "it is closed" in message) == (2, 1, True)
