"""Each output of the command, parsed by something independent, against Python's interface."""

import csv
import io
import json
import re
import unicodedata

import conllu
import invented_treebank
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import CORPUS

import hmmtag

PARTS = [
    *["The", "old", "can", "fish", "don’t", "é", "e\u0301", "日本", "🙂", "1", "word", "A/B", "x*"],
    *[" ", " ", " ", " ", "  ", "\n", "\n\n", ". ", "\t", "\xa0", "\u2028", "\x85", "\x1f", "\x0c"],
    *['"', '"a"', "“", "\\", "\x01", "\x7f", "\ufeff", "\xad", "*x*", "<s>", "-DOCSTART-", "-LRB-"],
    *[" du ", " chat ", ",", "=", "'"],
]
# At the start of a line, U+FEFF is a byte-order mark, which reading a file removes.
texts = st.lists(st.sampled_from(PARTS), max_size=25).map("".join)
texts = texts.map(lambda text: re.sub("(?m)^\ufeff+", "", text))
ODD_TAGS = {"N": 'a "long" tag, with é and more', "V": "V|x=y"}
FORMATS = ["slash", "columns", "conllu", "jsonl", "csv", "parquet"]
PROSE = 'The old can fish. Le chat parle du chien, "don’t" 🙂\n\nLes lapins rêvent du berger. '


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    """name -> (its file, the tagger)"""
    folder = tmp_path_factory.mktemp("models")
    (folder / "treebank").write_text("".join(invented_treebank.sentences()), "utf-8")
    corpus = [*CORPUS, [("n't", "V"), ('"', "P"), ("é", "N")]]
    odd = [[(word, ODD_TAGS.get(tag, tag)) for word, tag in sentence] for sentence in CORPUS]
    taggers = {
        "hmm": hmmtag.train(corpus),
        "tnt": hmmtag.train(corpus, "tnt"),
        "odd tags": hmmtag.train(odd, column="morph"),
        "whole text": hmmtag.train_treebank(folder / "treebank"),
    }
    for name, tagger in taggers.items():
        tagger.save(folder / name)
    return {name: (folder / name, tagger) for name, tagger in taggers.items()}


@pytest.fixture
def tag(written, models, tmp_path):
    def run(text, model, format, *options):
        (tmp_path / "in").write_bytes(text.encode())
        path = models[model][0]
        return written("tag", tmp_path / "in", "-m", path, "--output-format", format, *options)

    return run


def expected_words(tagger, text):
    """A dictionary a word, with each column that a format may have."""
    sentences = tagger.annotate(text)
    if any(word.lemma for sentence in sentences for word in sentence):
        rows = [[{**word._asdict(), "tag": word.upos} for word in each] for each in sentences]
    else:
        rows = [[token._asdict() for token in each] for each in tagger.tag_text(text)]
    return [{"sentence": number, **row} for number, each in enumerate(rows) for row in each]


def lines_of(data):
    return data.decode().split("\n")[:-1]


def numbered(sentences):
    return [{"sentence": number, **word} for number, each in enumerate(sentences) for word in each]


def parse_slash(data):
    pairs = [[token.rpartition("/") for token in line.split(" ")] for line in lines_of(data)]
    return numbered([{"text": word, "tag": tag} for word, _, tag in each] for each in pairs)


def parse_columns(data):
    def word(line):
        cells = [next(csv.reader([c]))[0] if re.match('".+"$', c) else c for c in line.split("\t")]
        return dict(zip(("text", "tag", "lemma"), cells, strict=False))

    return numbered(map(word, each.split("\n")) for each in data.decode().split("\n\n")[:-1])


def parse_conllu(data):
    def word(token):
        if token["lemma"] != "_" or token["upos"] != "_" != token["xpos"]:
            return {
                "text": token["form"],
                **{k: token[k] for k in ("lemma", "upos", "xpos", "feats")},
            }
        parts = [token[name] for name in ("upos", "xpos", "feats") if token[name] != "_"]
        return {"text": token["form"], "tag": "|".join(parts)}

    as_written = dict.fromkeys(("xpos", "feats"), lambda cells, index: cells[index])
    sentences = conllu.parse(data.decode(), field_parsers=as_written)
    return numbered([word(t) for t in each if isinstance(t["id"], int)] for each in sentences)


def parse_jsonl(data):
    return numbered(json.loads(line)["tokens"] for line in lines_of(data))


def parse_csv(data):
    def value(name, cell):
        if name in ("sentence", "start", "end"):
            return int(cell)
        return re.sub(r"^'(?='* *[=+\-@\t\r])", "", cell)  # the guard against formulas

    rows = csv.DictReader(io.StringIO(data.decode(), newline=""))
    return [{"text" if k == "word" else k: value(k, row[k]) for k in row} for row in rows]


def parse_parquet(data):
    rows = pq.ParquetFile(io.BytesIO(data)).read().to_pylist()
    return [{"text" if name == "word" else name: row[name] for name in row} for row in rows]


PARSERS = dict(
    zip(
        FORMATS,
        (parse_slash, parse_columns, parse_conllu, parse_jsonl, parse_csv, parse_parquet),
        strict=True,
    )
)


def assert_same_words(found, expected, format):
    if format == "conllu":
        expected = [{**own, "text": unicodedata.normalize("NFC", own["text"])} for own in expected]
    """In every column that the format has. Only three formats have them all."""
    assert len(found) == len(expected)
    for word, own in zip(found, expected, strict=True):
        names = own if format in ("jsonl", "csv", "parquet") else word
        assert {name: word[name] for name in names} == {name: own[name] for name in names}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("model", ["hmm", "tnt", "odd tags", "whole text"])
@settings(max_examples=40)
@given(text=texts)
def test_raw_text_comes_out_as_python_tags_it(tag, models, model, format, text):
    expected = expected_words(models[model][1], text)
    try:
        data = tag(text, model, format, "--input-format", "text")
    except hmmtag.HmmtagError as error:
        assert format in ("slash", "columns", "conllu") and "cannot hold" in str(error)
        assert any(not re.fullmatch(r"\w+", word["text"] + word["tag"]) for word in expected)
        return
    assert_same_words(PARSERS[format](data), expected, format)


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=40)
@given(text=texts, files=st.integers(1, 2))
def test_lines_of_tokens_are_cut_at_white_space(tag, models, tmp_path, format, text, files):
    text = re.sub(r"(?<=\d)\xa0(?=\d)", " ", text)  # that would group a number's thousands
    lines = [words for line in text.split("\n") if (words := line.split()) not in ([], ["<s>"])]
    expected = [pair for each in models["hmm"][1].tag_sents(lines) for pair in each]
    try:
        data = tag(
            text, "hmm", format, "--input-format", "tokens", *[tmp_path / "in"] * (files - 1)
        )
    except hmmtag.HmmtagError as error:
        assert format in ("slash", "columns", "conllu") and "cannot hold" in str(error)
        assert "\ufeff" in text or "-DOCSTART-" in text or "*x*" in text
        return
    found = PARSERS[format](data)
    assert [(word["text"], word["tag"]) for word in found] == expected * files
    numbers = [number for number, words in enumerate(lines) for _ in words]
    assert [word["sentence"] for word in found[: len(numbers)]] == numbers


def test_an_error_in_lines_of_tokens_names_its_line(tag):
    with pytest.raises(hmmtag.HmmtagError, match="line 4: the columns format cannot hold"):
        tag(
            "The old\n\n \u2028 can\nfish -DOCSTART-\n",
            "hmm",
            "columns",
            "--input-format",
            "tokens",
        )


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("model", ["hmm", "whole text"])
def test_jobs_change_nothing(tag, models, model, format):
    text = "".join(f"{number} {PROSE}" for number in range(2_500))  # several blocks
    data = tag(text, model, format, "--jobs", 3)
    assert data == tag(text, model, format)
    assert_same_words(PARSERS[format](data), expected_words(models[model][1], text), format)


@pytest.mark.parametrize("format", ["csv", "jsonl", "parquet"])
@pytest.mark.parametrize(
    ("model", "source"), [("hmm", "csv"), ("whole text", "parquet"), ("tnt", "jsonl")]
)
def test_a_cell_longer_than_a_block_stays_one_row(written, models, tmp_path, model, source, format):
    cells = ["The old can.", PROSE * 1_800, "", " " * 140_000 + "fish", "can fish"]
    assert len(cells[1]) > 131_072
    rows = [{"id": f"r{number}", "review": cell} for number, cell in enumerate(cells)]
    with (tmp_path / "in").open("w", encoding="utf-8", newline="") as stream:
        if source == "csv":
            csv.writer(stream).writerows([("id", "review"), *(row.values() for row in rows)])
        elif source == "jsonl":
            stream.writelines(json.dumps(row) + "\n" for row in rows)
        else:
            pq.write_table(pa.Table.from_pylist(rows), stream.buffer)
    path, tagger = models[model]
    options = ["--text-column", "review", "--output-format", format, "--jobs", 2]
    data = written("tag", tmp_path / "in", "-m", path, *options)
    if format == "jsonl":
        objects = [*map(json.loads, lines_of(data))]
        assert [{"id": own["id"], "review": own["review"]} for own in objects] == rows
        found = [
            {"id": own["id"], **word}
            for own in objects
            for word in numbered(sentence["tokens"] for sentence in own["sentences"])
        ]
    else:
        found = PARSERS[format](data)
    expected = [
        {"id": r["id"], **word} for r in rows for word in expected_words(tagger, r["review"])
    ]
    assert_same_words(found, expected, format)


@pytest.mark.parametrize("model", ["hmm", "tnt", "whole text"])
@settings(max_examples=15)
@given(words=st.lists(st.sampled_from([*PARTS[:11], "chat", "parle"]), min_size=1, max_size=30))
def test_confidences_are_rounded_to_four_places(tag, models, model, words):
    def run(format):
        return tag(" ".join(words), model, format, "--input-format", "tokens", "--confidence")

    tagger = models[model][1]
    exact = tagger.confidences(words, [tag for _, tag in tagger.tag(words)])
    fixed, rounded = [f"{each:.4f}" for each in exact], [round(each, 4) for each in exact]
    assert [line.split("\t")[-1] for line in lines_of(run("columns"))[:-1]] == fixed
    assert re.findall(r"Confidence=([\d.]+)", run("conllu").decode()) == fixed
    assert [word["confidence"] for word in parse_csv(run("csv"))] == fixed
    assert re.findall(r'"confidence": ([^}]+)', run("jsonl").decode()) == [*map(repr, rounded)]
    assert [word["confidence"] for word in parse_parquet(run("parquet"))] == pytest.approx(exact)
