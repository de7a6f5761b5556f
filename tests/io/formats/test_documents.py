"""HTML pages, subtitles, Word documents and editions are read as their text."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from hmmtag import HmmtagError
from hmmtag.io.reading import read_sentences


@pytest.fixture
def sentences(run):
    """`sentences.notices` has the notices."""

    def sentences(content, *flags, name="in"):
        if content is not None:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        sentences.notices = run("convert", name, "--output-format", "tokens", "-o", "out", *flags)
        return Path("out").read_text("utf-8").splitlines()

    return sentences


def line_of(run, name, word):
    run("find", f'"{word}"', name, "-o", "found.csv")
    return int(Path("found.csv").read_text("utf-8").splitlines()[1].split(",")[1])


PAGE = """<!DOCTYPE html>
<html><head><title>Notes</title><style>p { color: red }</style>
<script>if (1 < 2) x = "<p>no</p>"</script></head><body><h1>Jobs</h1>
<p>Sow&nbsp;the <b>be</b>ans

early<p>Slugs &amp; snails<div hidden><div>Not</div> this</div>
<ul><li>Dig<li>Water it</ul><!-- nor this --><![odd]>"""


def test_a_page(sentences, run):
    assert sentences(PAGE) == [
        "Notes",
        "Jobs",
        "Sow the beans early",
        "Slugs & snails",
        "Dig",
        "Water it",
    ]
    assert (sentences.notices, line_of(run, "in", "early")) == ([], 6)


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("<p>one<br>two<br>\n<br>three", ["one two", "three"]),
        ("<table><tr><td>one<td>two</table>three", ["one", "two", "three"]),
        ("<meta charset=iso-8859-1><p>café’s".encode("cp1252"), ["café ’s"]),
        (f"<script>{'x < 1;' * 50_000}</script><p>1 < 2", ["1 < 2"]),
    ],
    ids=range(4),
)
def test_a_page_by_its_suffix(sentences, page, expected):
    assert sentences(page, name="in.html") == expected


SUBRIP = """1
00:00:01,000 --> 00:00:03,200
I left

2
00:00:03,300 --> 00:00:05,000 X1:40
{\\an8}<i>all</i>
12

3
00:00:06,000 --> 00:00:08,000
- Where
- Here
"""
WEBVTT = """WEBVTT A film
Kind: captions

NOTE not
this

opening
00:01.000 --> 00:03.200 align:start
<v Ann>I left

00:03.300 --> 00:05.000
<v Ann><c.loud>all</c> <00:04.000>1&#50;

00:06.000 --> 00:08.000
<v Bob>Where
<v Ann>Here
"""


@pytest.mark.parametrize(("text", "line"), [(SUBRIP, 13), (WEBVTT, 16)], ids=["srt", "vtt"])
def test_subtitles(sentences, run, text, line):
    assert sentences(text) == ["I left all 12", "Where", "Here"]
    assert (sentences.notices, line_of(run, "in", "Here")) == ([], line)


def save_document(body, name="in"):
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr("word/document.xml", f"<w:document {space}>{body}</w:document>")
        note = "<w:p><w:r><w:t>A note</w:t></w:r></w:p>"
        archive.writestr("word/footnotes.xml", f"<w:footnotes {space}>{note}</w:footnotes>")


def test_a_word_document(sentences, run):
    save_document(
        "<w:p><w:r><w:t>Hea</w:t></w:r><w:r><w:t>ding</w:t></w:r></w:p><w:p/><w:tbl><w:tc><w:p>"
        "<w:del><w:r><w:delText>old</w:delText></w:r></w:del><w:ins><w:r><w:t>new</w:t></w:r></w:ins>"
        "<w:r><w:tab/><w:instrText>PAGE</w:instrText><w:t>cell</w:t></w:r></w:p></w:tc></w:tbl>"
    )
    assert sentences(None) == ["Heading", "new cell", "A note"]
    assert line_of(run, "in", "cell") == 3
    save_document("<w:p>")
    with pytest.raises(HmmtagError, match="in: cannot read this Word document"):
        sentences(None)


def edition(inside):
    return f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><p>{inside}</p></text></TEI>'


@pytest.mark.parametrize(
    ("inside", "expected", "every_reading"),
    [
        ("<w>The</w><w>geese</w><w>flew</w><pc>.</pc>", "The geese flew .", None),
        ("<w>don't</w> <w>in vitro</w>", "don't in_vitro", None),
        ("<persName><forename>Ann</forename><surname>Lee</surname></persName>", "Ann Lee", None),
        ("the com-\n<lb/>panies", "the companies", None),
        ("She <del>ran</del><add>walked</add> on", "She walked on", "She ran walked on"),
        ("an <app><rdg>old</rdg><rdg>odd</rdg></app> man", "an old man", "an old odd man"),
        ("an <app><lem>old</lem><rdg>odd</rdg></app> man", "an old man", "an old odd man"),
        ("we <gap><desc>torn</desc></gap> left", "we left", "we torn left"),
        ('we<note resp="#ed">sic</note> left', "we left", "we sic left"),
    ],
)
def test_an_editions_words(run, inside, expected, every_reading):
    def words(*flags):
        notices = run("tag", "in", "-o", "out.tsv", *flags)
        found = read_sentences("out.tsv", tagged=False)
        text = " ".join(word.replace(" ", "_") for each in found for word in each.words)
        return text, ["--all-readings" in each for each in notices]

    Path("in").write_text(edition(inside))
    assert words() == (expected, [True] * bool(every_reading))
    assert words("--all-readings") == (every_reading or expected, [])


@pytest.mark.parametrize("flags", [[], ["--all-readings"]])
def test_no_word_goes_where_tei_forbids_one(run, flags):
    inside = (
        '<w lemma="own" n="1">don\'t</w> see the Doct<ex>o</ex>r, M<ex>ister</ex> <g>X</g>, '
        "<ex>and so</ex> <idno>A 12</idno> <gap><desc>two lines</desc></gap> <w>a<hi>t</hi></w>."
    )
    Path("in").write_text(document := edition(inside))
    run("tag", "in", "-m", "en", "-o", "out.xml", *flags)
    tagged = ElementTree.parse("out.xml").getroot()
    assert "".join(tagged.itertext()) == "".join(ElementTree.fromstring(document).itertext())
    for name in ("w", "pc", "ex", "g", "idno", "desc"):
        assert not tagged.findall(f".//{{*}}{name}//{{*}}w") + tagged.findall(
            f".//{{*}}{name}//{{*}}pc"
        )
    words, marks = (tagged.findall(f".//{{*}}{name}") for name in ("w", "pc"))
    assert ["".join(each.itertext()) for each in words] == [
        "don't",
        "see",
        "the",
        "Doctor",
        "Mister",
        "X",
        "at",
    ]
    assert [each.text for each in marks] == [",", ",", "."]
    assert (words[0].get("lemma"), words[0].get("n"), "pos" in words[0].attrib) == (
        "own",
        "1",
        True,
    )


def test_only_html_hides_a_script(sentences):
    assert sentences("<script><line>Hello there</line></script>", name="in.xml") == ["Hello there"]
    assert sentences("<html><script>no</script><p>Hi</p></html>", name="in.xml") == ["Hi"]


def test_an_endless_tag_is_refused(sentences, monkeypatch):
    monkeypatch.setattr("hmmtag.io.formats.xml_reader.MAX_TAG_CHARACTERS", 100_000)
    with pytest.raises(HmmtagError, match="line 1: a tag or comment of more than"):
        sentences(f'<p n="{"x" * 300_000}"/>', name="in.xml")


def test_a_long_run_of_empty_elements_is_copied(run):
    empty = "<a/>\n" * 50_000
    Path("in.xml").write_text(f"<p>one{empty}two</p>")
    run("convert", "in.xml", "-o", "out.xml")
    assert Path("out.xml").read_text() == f"<p><w>one</w>{empty}<w>two</w></p>"
