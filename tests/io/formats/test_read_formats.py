"""Each reader on the dialects that people bring, detected and never named."""

import json

import pytest

from hmmtag import HmmtagError, HmmtagWarning, read_corpus
from hmmtag.io.reading import read_sentences

DOGS = [
    [("The", "DT"), ("dog", "NN"), ("barks", "VBZ"), (".", ".")],
    [("Yes", "UH"), (",", ","), ("it", "PRP"), ("does", "VBZ"), (".", ".")],
]


def row(number, word, upos="_", xpos="_", feats="_"):
    return f"{number}\t{word}\t_\t{upos}\t{xpos}\t{feats}\t_\t_\t_\t_\n"


def table(template, between="\n", above="", quote=lambda cell: cell):
    return above + between.join(
        "".join(
            template.format(s=s, n=n, w=quote(word), t=quote(tag), l=word.lower()) + "\n"
            for n, (word, tag) in enumerate(sentence, 1)
        )
        for s, sentence in enumerate(DOGS, 1)
    )


def in_quotes(cell):
    return f'"{cell}"' if cell == "," else cell


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "data").write_text(text, encoding="utf-8")
        return tmp_path / "data"

    return write


DIALECTS = {
    "slash": table("{w}/{t} ").replace(" \n", " "),
    "underscore": table("{w}_{t} ").replace(" \n", " "),
    "slash, a token a line": table("{w}/{t}"),
    "penn pos": "\n======\n\n[ The/DT dog/NN ]\nbarks/VBZ|NNS ./. \n\n======\n"
    "Yes/UH ,/, \n[ it/PRP ]\n\n[ does/VBZ ]\n./. \n",
    "chunks in a line": "[ The/DT dog/NN ] barks/VBZ ./.\nYes/UH ,/, [ it/PRP ] does/VBZ ./.",
    "tabs": table("{w}\t{t}"),
    "spaces": table("{w} {t}"),
    "aligned": table("{w:10}{t:5}"),
    "conll 2003": table("{w} {t} B-NP O", above="-DOCSTART- -X- -X- O\n\n"),
    "lemma last": table("{w}\t{t}\t{l}"),
    "lemma first": table("{w}\t{l}\t{t}"),
    "vertical": table("{w}\t{t}", "</s>\n<s>\n", '<doc id="1">\n<s>\n'),
    "comments": table("{w}\t{t}", "\n# the second\n", "# the first one\n"),
    "numbered": table("{n}\t{w}\t{t}", ""),
    "sentence ids": table("{s}\t{w}\t{t}", ""),
    "both ids": table("s{s}\t{n}\t{w}\t{t}", ""),
    "csv": table("{w},{t}", ",\n", "word,tag\n", in_quotes),
    "csv, no header": table("{w},{t}", "\n", "", in_quotes),
    "csv, all quoted": table('"{w}","{t}"', "\n", '"Word","POS"\n'),
    "tsv, all quoted": table('"{w}"\t"{t}"', "\n", '"Word"\t"POS"\n'),
    "excel tsv": table("{w}\t{t}", "\t\n", "", in_quotes),
    "title": table("{s};{w};{t}", "", "My corpus, 2024;;\n;;\nsentence_id;Token;POS\n"),
    "separator hint": table("{w};{t}", ";\n", "sep=;\nword;tag\n"),
    "tag first": table("{t}\t{w}", "\n", "Tag\tWord\n"),
    "tag first, no header": table("{t}\t{w}"),
    "unfamiliar name": table("{s};{w};{t}", "", "Sentence;Kelime;Tag\n"),
    "id once": "Sentence #,Word,POS,Tag\nSentence: 1,The,DT,O\n,dog,NN,O\n,barks,VBZ,O\n,.,.,O\n"
    'Sentence: 2,Yes,UH,O\n,",",",",O\n,it,PRP,O\n,does,VBZ,O\n,.,.,O\n',
    "pandas": table("{n},{s},{w},{t}", "", ",sent,form,pos\n", in_quotes),
    "trees": "( (S (NP (DT The) (NN dog))\n  (VP (VBZ barks) (NP (-NONE- *T*-1))) (. .)) )\n"
    "(S (UH Yes) (, ,) (PRP\n  it) (VBZ does) (. .))",
    "trees in a line": "(S (DT The) (NN dog) (VBZ barks) (. .))"
    "(ROOT (S (UH Yes)(, ,)(PRP it)(VBZ does)(. .)))",
    "json pairs": "\n".join(map(json.dumps, DOGS)),
    "json lists": "\n".join(
        json.dumps({"tokens": [w for w, _ in s], "tags": [t for _, t in s]}) for s in DOGS
    ),
    "conllu": table("{n}\t{w}\t_\t{t}\t_\t_\t_\t_\t_\t_", above="# a comment\n\n"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_corpus(file, dialect):
    path = file(DIALECTS[dialect])
    assert list(read_corpus(path)) == DOGS
    words = [sentence.words for sentence in read_sentences(path, tagged=False)]
    assert words == [[word for word, _ in sentence] for sentence in DOGS]


def test_words_that_hold_the_separator(file):
    path = file("1/2/CD and\\/or/CC //SYM a_b/NN http://a.b/c/ADD 10\u00a0000/CD x/NN|UTR [/(\n")
    assert list(read_corpus(path)) == [
        [
            *[("1/2", "CD"), ("and\\/or", "CC"), ("/", "SYM"), ("a_b", "NN")],
            *[("http://a.b/c", "ADD"), ("10\u00a0000", "CD"), ("x", "NN|UTR"), ("[", "(")],
        ]
    ]
    assert list(read_corpus(file("1/2_CD __SYM a_b_NN"))) == [
        [("1/2", "CD"), ("_", "SYM"), ("a_b", "NN")]
    ]


@pytest.mark.parametrize("template", ["{w}\t{t}\n", "{w} {t}\n", row("{n}", "{w}", "{t}")])
def test_forms_that_look_like_syntax(file, template):
    pairs = [("#", "SYM"), ("_", "SYM"), ("10 000", "NUM"), ('"', "PUNCT"), ("#tag", "X")]
    text = "".join(template.format(n=n, w=w, t=t) for n, (w, t) in enumerate(pairs, 1))
    assert list(read_corpus(file(text))) == [pairs]


FRENCH = (
    "# newpar\n# text = Du pain\n"
    + row("1-2", "Du")
    + row(1, "De", "ADP", "P")
    + row(2, "le", "DET", "D", "Gender=Masc|Number=Sing")
    + row("2.1", "veux", "VERB", "V")
    + row(3, "pain", "NOUN", "N")
)


@pytest.mark.parametrize(
    ("column", "tags"),
    [
        (None, ["ADP", "DET", "NOUN"]),
        ("xpos", ["P", "D", "N"]),
        (5, ["P", "D", "N"]),
        ("morph", ["ADP", "DET|Gender=Masc|Number=Sing", "NOUN"]),
    ],
)
def test_conllu_columns_leave_out_ranges_and_empty_nodes(file, column, tags):
    corpus = read_corpus(file(FRENCH), column=column)
    assert list(corpus) == [list(zip(["De", "le", "pain"], tags, strict=True))]
    assert corpus.column == str(column or "upos")


def test_sentences_know_their_text_paragraph_and_lines(file):
    _, second, third = read_sentences(file(f"{FRENCH}\n{FRENCH}\n{row(1, 'a', 'X')}"), tagged=True)
    assert (second.text, second.paragraph_start, second.line_of(2)) == ("Du pain", True, 15)
    assert (third.text, third.paragraph_start) == (None, False)
    *_, last = read_sentences(file("One.\n" * 30_000 + "\n\nIt is\nwrapped."), tagged=False)
    assert [last.line_of(index) for index in range(3)] == [30_003, 30_003, 30_004]


def test_a_column_by_number_or_header(file):
    path = file("Forma\tKlasse\tchunk\nthe\tD\tB\ndog\tN\tI\n")
    assert list(read_corpus(path, column="Klasse")) == [[("the", "D"), ("dog", "N")]]
    path = file("word\tupos\txpos\ndog\tNOUN\tNN\n")
    assert list(read_corpus(path, column="xpos")) == list(read_corpus(path, column=3))
    assert list(read_corpus(path, column="xpos")) == [[("dog", "NN")]]
    with pytest.raises(HmmtagError, match=r"no column 'lemma'.*upos"):
        list(read_corpus(path, column="lemma"))


def test_a_header_is_never_data(file):
    assert list(read_corpus(file("sentence_id,word,tag\n"))) == []
    with pytest.raises(HmmtagError, match="line 2: no word"):
        list(read_corpus(file("sentence_id,tag\n1,DT\n1,NN\n")))


def test_a_column_of_underscores_is_refused_and_gaps_are_reported(file):
    with pytest.raises(HmmtagError, match=r"upos column holds only _\. Use --column xpos"):
        list(read_corpus(file(row(1, "dog", "_", "NN"))))
    with pytest.warns(HmmtagWarning, match="upos is _ for 1 "):
        assert len(list(read_corpus(file(row(1, "a") + "\n" + row(1, "dog", "NOUN"))))) == 2


GOOD_ROW = row(1, "dog", "NN")
MALFORMED = {
    "conllu spaces": (f"{GOOD_ROW}\n", GOOD_ROW.replace("\t", " ") + "\n", "Were tabs replaced"),
    "conllu id": (f"{GOOD_ROW}\n", row("one", "a", "X") + "\n", "'one' is not an ID"),
    "conllu empty": (f"{GOOD_ROW}\n", row(1, "", "X") + "\n", "an empty column"),
    "slash": ("dog/NN\n", "cat\n", "'cat' is not word/TAG"),
    "columns": ("dog\tNN\n\n", "cat\n\n", "'cat' has no tag"),
    "spaced": ("dog NN\n\n", "big cat NN\n\n", "3 columns"),
    "open tree": ("(S (NN dog))\n", "(S (NN cat)\n", "never closed"),
    "bare word": ("(S (NN dog))\n", "(S (NN cat) sat)\n", "'sat' is not in a leaf"),
    "json": ('[["dog", "NN"]]\n', '[["cat", \n', "not valid JSON"),
    "json tags": ('[["dog", "NN"]]\n', '{"tokens": ["a"], "tags": [3.5]}\n', "needs one tag"),
}


@pytest.mark.parametrize("fault", MALFORMED)
def test_a_malformed_sentence_is_named_or_skipped(file, fault):
    good, bad, cause = MALFORMED[fault]
    path, line = file(good * 6 + bad + good * 6), 6 * good.count("\n") + 1
    with pytest.raises(HmmtagError, match=f"data, line {line}: .*{cause}.*--skip-bad"):
        list(read_corpus(path))
    with pytest.warns(HmmtagWarning, match=f"skipped 1 malformed sentence .*line {line}"):
        assert list(read_corpus(path, skip_bad=True)) == [[("dog", "NN")]] * 12


def test_sentences_without_a_blank_line_between_are_not_merged(file):
    with pytest.raises(HmmtagError, match="line 2: word 1 again"):
        list(read_corpus(file(GOOD_ROW * 2)))


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("brackets", "(S " * 1001, "nested more than 1,000"),
        ("slash", "a/B " * 1_000_001, "more than 1,000,000 tokens"),
        ("tokens", "a" * 1_000_001, "more than 1,000,000 characters"),
    ],
    ids=["depth", "sentence", "token"],
)
def test_limits_hold_even_when_skipping(file, format, text, message):
    with pytest.raises(HmmtagError, match=message):
        list(read_sentences(file(text), tagged=False, format=format, skip_bad=True))


PROSE = [
    "and/or",
    "snake_case",
    "MAX_SIZE MIN_SIZE",
    "TCP/IP I/O",
    "and/or his/her",
    "log_in sign_in go_to",
    "12/25/2020 1/2",
    "https://example.org/IN https://example.org/b",
    "/usr/bin\n/usr/lib\n/etc/bin\n/opt/bin\n/var/lib\n/srv/bin",
    "Use read_file and/or write_file, as https://example.org/a_b says.",
    "Hello world",
    "Time flies",
    "Hello world\nGood morning\nThank you",
    "The dog barks.\n" * 9,
    "".join(f"user{n} {'logged' if n % 2 else 'signed'} in\n" for n in range(9)),
    "Hello WORLD\nGood MORNING\nThank YOU",
    "I love NY\nI love LA",
    "Yes, please.\nNo, thanks.\nWell, maybe.",
    "Tag, word",
    "Each word has a tag",
    "One word, one tag, and no more.\nThat is all we need.",
    "(A note) is here (I think).",
    "(I agree)",
    "1\tThe first line.\n2\tThe second line.",
    "Name\tAnna\nCity\tParis",
    "# A heading\n\n1. One\n2. Two",
    "# text = is not CoNLL-U\nat all.",
    '["Quoted"] words follow.',
    "{braces} and [brackets]",
    "=====\nTitle\n=====",
    "He waited . . .\nShe left . . .",
]


@pytest.mark.parametrize("text", PROSE)
def test_prose_is_never_taken_for_a_corpus(file, text):
    sentences = list(read_sentences(file(text), tagged=False))
    assert all(sentence.tags is None for sentence in sentences)
    assert "".join(word for s in sentences for word in s.words) == "".join(text.split())


def test_prose_is_refused_as_a_corpus(file):
    with pytest.raises(HmmtagError, match=r"found no tags.*--input-format"):
        list(read_corpus(file("Use cats and/or dogs.\nSee https://example.org/a for more.\n")))


def test_an_ambiguous_file_names_the_flag(file):
    path = file("el/d perro/n come/v\nun/d gato/n duerme/v\n")
    with pytest.warns(HmmtagWarning, match="read as plain text.*--input-format slash"):
        assert [each.tags for each in read_sentences(path, tagged=False)] == [None]
    assert next(read_corpus(path)) == [("el", "d"), ("perro", "n"), ("come", "v")]


def test_tokenised_text_keeps_its_tokens_and_lines(file):
    lines = ["A well-known dog . It barks .", "Yes , it does ."]
    found = read_sentences(file("\n".join(lines)), tagged=False)
    assert [sentence.words for sentence in found] == [line.split() for line in lines]


def test_json_documents_are_split_as_raw_text(file):
    found = read_sentences(
        file('{"id": 1, "text": "It rains. Go home."}\n{"text": ""}'), tagged=False
    )
    assert [sentence.words for sentence in found] == [["It", "rains", "."], ["Go", "home", "."]]


def test_a_malformed_sentence_at_the_end_of_a_chunk_is_counted_once(file):
    path = file(row(1, "a", "X") + "\n" + row(1, "b", "X") + "2\tc\n")
    with pytest.warns(HmmtagWarning, match="skipped 1 malformed sentence "):
        assert list(read_corpus(path, format="conllu", skip_bad=True)) == [[("a", "X")]]
