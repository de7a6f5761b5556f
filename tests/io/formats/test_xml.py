"""XML in and out, checked by taking the words' tags away again, and by a parser."""

import re
from xml.etree import ElementTree

import invented_treebank
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag

LETTER = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE TEI [<!ELEMENT TEI ANY>]>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
<teiHeader><title>Not this</title></teiHeader>
<text n='a &amp; b'><body><head>Old dogs</head>
<p>The <hi rend="i>">cats</hi> &amp; <name>dogs</name> are beau<lb break="no"/>tiful.

  <pb n="2"/>

<hi>T</hi>hey did<?pi x?>n&#8217;t sle<!-- nor this -->ep</p>
</body></text></TEI>
<!-- end -->
"""


@pytest.fixture
def tag(written, tmp_path):
    def run(document, format="xml", *options):
        data = document if isinstance(document, bytes) else document.encode()
        (tmp_path / "in.xml").write_bytes(data)
        return written("tag", tmp_path / "in.xml", "--output-format", format, *options).decode()

    return run


@pytest.fixture
def sentences(written, tmp_path):
    def run(document):
        (tmp_path / "in.xml").write_text(document, "utf-8")
        data = written("convert", tmp_path / "in.xml", "--output-format", "tokens")
        return data.decode().splitlines()

    return run


def unwrapped(document):
    return re.sub("</?(w|pc)( [^>]*)?>", "", document)


def words_in(document):
    """Each word's text, put together from its parts, and its attributes."""
    words, is_open = [], False
    elements = ElementTree.fromstring(document.encode()).iter()
    for word in (each for each in elements if each.tag.rpartition("}")[2] in ("w", "pc")):
        part = word.attrib.pop("part", "")
        assert is_open == (part in ("M", "F"))
        before = words.pop() if is_open else ("", word.attrib)
        assert before[1] == word.attrib
        words.append((before[0] + "".join(word.itertext()), word.attrib))
        is_open = part in ("I", "M")
    return words


def test_an_edition(tag, sentences):
    tagged = tag(LETTER, "xml", "-m", "en")
    assert unwrapped(tagged) == LETTER
    plain = "Old dogs\n\nThe cats & dogs are beautiful. They didn’t sleep"
    words = [word for sentence in hmmtag.load("en").annotate(plain) for word in sentence]
    assert words_in(tagged) == [(w.text, {"pos": w.upos, "lemma": w.lemma}) for w in words]
    assert '<hi><w pos="PRON" lemma="they" part="I">T</w></hi><w' in tagged
    assert sentences(LETTER) == [
        "Old dogs",
        "The cats & dogs are beautiful .",
        "They did n’t sleep",
    ]
    assert tag(tagged, "xml", "-m", "en") == tagged


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ("<p>one</p><p>two</p>", ["one", "two"]),
        ("<lg><l>one</l><l>two</l></lg>three", ["one", "two", "three"]),
        ("<p>one<lb/>two\n\n<pb/>\n\nth<pb/>ree</p>", ["one two three"]),
        ('<p>com-\n  <pb/>\n <lb break="no"/>\n pany ok</p>', ["company ok"]),
        ('<p>one</p><p><lb break="no"/>two</p>', ["one", "two"]),
        ("<p><foo>one</foo> <bar>two</bar> t<baz>hre</baz>e</p>", ["one two three"]),
        ("<review><name>Ann</name><city>Leeds</city></review>", ["Ann", "Leeds"]),
        ("<entry><who>Ann</who> met <who>Bob</who></entry>", ["Ann met Bob"]),
        (
            "<sec><title>Dogs</title>She read <title>Emma</title> twice</sec>",
            ["Dogs", "She read Emma twice"],
        ),
        ("<p>a <choice><sic>teh</sic><corr>the</corr></choice> b</p>", ["a the b"]),
        ("<p>one <fw>12 <hi>RUNNING</hi></fw>two</p>", ["one two"]),
        ("<p>one<![CDATA[s & <two ]]>three</p>", ["ones & < two three"]),
        ("<p>tabs\n\t\tand\n\t\tlines</p>", ["tabs and lines"]),
    ],
)
def test_what_breaks_words_and_sentences(tag, sentences, inside, expected):
    document = f"<doc>{inside}</doc>"
    assert sentences(document) == expected
    before, after = ElementTree.fromstring(document), ElementTree.fromstring(tag(document))
    assert "".join(before.itertext()) == "".join(after.itertext())


TEXTS = st.sampled_from(["a", "Dog", "é", "🙂", " ", " ", "\n", ". ", "’s", "&lt; ", "&#233;", "-"])
EMPTY = st.sampled_from(["<pb/>", "<!-- c -->", "<?p i?>", "<hi></hi>"])
CONTENT = st.recursive(
    st.lists(TEXTS | EMPTY, max_size=5).map("".join),
    lambda inner: st.lists(inner, max_size=3).map("".join) | inner.map('<hi n="1">{}</hi>'.format),
    max_leaves=8,
)


@settings(max_examples=60)
@given(paragraphs=st.lists(CONTENT, max_size=3))
def test_inline_markup_changes_no_word(written, tmp_path, paragraphs):
    document = "<doc>" + "".join(f"<p>{each}</p>" for each in paragraphs) + "</doc>\n"
    (tmp_path / "in.xml").write_text(document, "utf-8")
    wrapped = written("convert", tmp_path / "in.xml", "--output-format", "xml").decode()
    assert unwrapped(wrapped) == document
    texts = ["".join(p.itertext()).replace("\n", " ") for p in ElementTree.fromstring(document)]
    (tmp_path / "in.txt").write_text("\n\n".join(texts), "utf-8")
    options = "--input-format", "text", "--output-format", "tokens"
    plain = written("convert", tmp_path / "in.txt", *options).decode().split()
    assert [text for text, _ in words_in(wrapped)] == plain


def test_a_long_document_in_many_blocks(tag):
    part = '<p>The <hi>o</hi>ld do-\n<lb break="no"/>gs &amp; cats slept. They w&#111;ke.</p>\n'
    document = f"<doc>{part * 4000}<!--{'x' * 200_000}--></doc>"
    tagged = tag(document, "xml", "--jobs", 2)
    assert unwrapped(tagged) == document
    assert words_in(tagged) == words_in(tag(f"<doc>{part}</doc>")) * 4000


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "windows-1252", "UTF-16"])
def test_the_declared_encoding(tag, encoding):
    document = f'<?xml version="1.0" encoding="{encoding}"?>\r\n<p>café</p>'
    assert tag(document.encode(encoding)) == (
        '<?xml version="1.0" encoding="UTF-8"?>\n<p><w pos="NN">café</w></p>'
    )


def test_a_prefix_and_words_that_have_their_tags(tag):
    start = '<t:TEI xmlns:t="http://www.tei-c.org/ns/1.0"><t:p>'
    tagged = tag(f"""{start}<t:w n='1' pos="?" lemma="own">the</t:w> dog</t:p></t:TEI>""")
    words = """<t:w n='1' lemma="own" pos="DT">the</t:w> <t:w pos="NN">dog</t:w>"""
    assert tagged == f"{start}{words}</t:p></t:TEI>"


def test_a_multiword_token(tag, tmp_path):
    (tmp_path / "fr").write_text("".join(invented_treebank.sentences()), "utf-8")
    hmmtag.train_treebank(tmp_path / "fr").save(tmp_path / "model")
    document, options = "<p>Le chat parle du chien.</p>", ("-m", tmp_path / "model")
    words = words_in(tag(document, "xml", *options))
    assert words[3] == ("du", {"pos": "ADP+DET", "lemma": "de+le"})
    assert words_in(tag(unwrapped(document)[3:-4], "xml", *options)) == words


def test_entities_are_expanded_but_never_fetched(cli, tmp_path):
    (tmp_path / "other.txt").write_text("secret")
    (tmp_path / "other.dtd").write_text('<!ENTITY eacute "secret">')
    document = (
        '<!DOCTYPE p SYSTEM "other.dtd" [<!ENTITY firm "Mill <hi>Ltd</hi>">\n'
        '<!ENTITY other SYSTEM "other.txt">]>\n<p>&firm; caf&eacute; &other;</p>'
    )
    done = cli("convert", "--output-format", "xml", stdin=document)
    assert done.stdout.endswith("<p><w>Mill</w> <hi><w>Ltd</w></hi> <w>caf&eacute;</w> &other;</p>")
    assert "line 3: '&other;' is defined in another file" in done.stderr
    assert cli("convert", "--output-format", "tokens", stdin=document).stdout == "Mill Ltd café\n"


def entities(first, levels, copies, use):
    others = [f'<!ENTITY e{at + 1} "{f"&e{at};" * copies}">' for at in range(levels)]
    return f'<!DOCTYPE p [<!ENTITY e0 "{first}">{"".join(others)}]>\n' + use.format(f"&e{levels};")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (entities("lol ", 12, 10, "<p>{}</p>"), "line 2: its entities expand"),
        (entities("x" * 50_000, 1, 50_000, "<p>{}</p>"), "line 2: its entities expand"),
        (entities("lol ", 12, 10, '<p n="{}"/>'), "line 2: "),
        (entities("", 12, 10, "<p>{}</p>"), "line 2: "),
        (entities("x", 100_000, 1, "<p>{}</p>"), "line 1: it declares more than"),
        (entities("&e0;", 0, 1, "<p>{}</p>"), "line 2: not well-formed XML: recursive"),
        (
            "<a>\n<p>Hi <hi>there</p>\n</a>",
            "line 2: not well-formed XML: mismatched tag, while <hi>",
        ),
        ("<a>\n\n<p>Mill & Sons</p></a>", "line 3: not well-formed"),
        ("<a>\n<p>&nbsp;</p></a>", "line 2: not well-formed XML: undefined entity"),
        ("<a>\n<p>Cut sho", "line 2: not well-formed XML: no element found, while <p> is open"),
    ],
    ids=range(10),
)
def test_bad_documents_leave_no_file(cli, tmp_path, document, message):
    (tmp_path / "in.xml").write_text(document)
    done = cli("tag", "in.xml", "-o", "out.xml")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f"in.xml, {message}" in done.stderr and not (tmp_path / "out.xml").exists()


def test_each_document_needs_its_own_file(cli, tmp_path):
    (tmp_path / "in").mkdir()
    for name, document in {"a.xml": "<p>Dogs</p>", "b.xml": "<p/>"}.items():
        (tmp_path / "in" / name).write_text(document)
    assert "-o DIR/" in cli("tag", "in", "-o", "both.xml").stderr
    cli("tag", "in", "-o", "out/")
    found = [(tmp_path / "out" / name).read_text() for name in ("a.xml", "b.xml")]
    assert found == ['<p><w pos="NNS">Dogs</w></p>', "<p/>"]


def test_html_in_plain_text_is_still_text(cli):
    assert cli("convert", "--output-format", "tokens", stdin="<p>Hi <br>").stdout == "<p> Hi <br>\n"


def test_xml_from_a_table(cli):
    table = 'id,text\n<7>,"Mill & Sons didn’t. Dogs slept."\n'
    tagged = cli("tag", "--text-column", "text", "--output-format", "xml", stdin=table).stdout
    (text,) = ElementTree.fromstring(tagged.encode())
    assert text.attrib == {"id": "<7>"}
    assert ["".join(s.itertext()) for s in text] == ["Mill & Sons didn’t.", "Dogs slept."]
    assert words_in(tagged)[-2] == ("slept", {"pos": "VBD"})
    assert (
        ElementTree.fromstring(cli("sample", "--output-format", "xml").stdout.encode())[4].tag
        == "s"
    )
    for character in "\x01\uffff":
        assert "cannot hold" in cli("tag", "-o", "out.xml", stdin=f"a {character} b").stderr
