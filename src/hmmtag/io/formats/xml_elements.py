"""What the elements of an XML document mean for its running text."""

from dataclasses import dataclass

# Elements of TEI, XHTML, DocBook and JATS. Any element inside one of the first kind is inline,
# unless it is of the first or the second.
PARAGRAPHS = {
    *("p", "ab", "s", "u", "l", "head", "item", "cell", "note", "speaker", "stage", "byline"),
    *("dateline", "salute", "signed", "trailer", "para", "simpara", "li", "dt", "dd"),
    *("td", "th", "h1", "h2", "h3", "h4", "h5", "h6", "heading", "caption", "figcaption", "pre"),
}
_BLOCKS = PARAGRAPHS | {
    *("text", "body", "div", "lg", "sp", "list", "label", "table", "row", "figure", "opener"),
    *("closer", "floatingText", "ul", "ol", "tr", "hr", "blockquote", "section", "sec", "chapter"),
    *("footnote", "fn", "sentence", "paragraph"),
}
_INLINE = {  # wherever they stand
    *("hi", "emph", "w", "pc", "c", "g", "persName", "placeName", "orgName", "foreign", "ref"),
    *("rs", "choice", "subst", "app", "add", "del", "supplied", "unclear", "i", "b", "em", "a"),
    *("strong", "span", "sub", "sup", "italic", "bold", "emphasis", "ex", "expan", "abbr"),
}
WORDS = {"w", "pc"}
# In TEI, no <w> may stand inside these, though one may stand around them.
_INSIDE_WORDS = {"ex", "am", "g", "c", "m"}
# And these may be neither inside nor around one.
_WITHOUT_WORDS = {"idno", "formula", "code", "ident", "eg", "gi", "att", "val", "tag", "postCode"}
# Two of these side by side are two words, even with no space between them.
NAME_PARTS = {"forename", "surname", "roleName", "addName", "nameLink", "genName", "settlement"}
_NOT_TEXT = {"teiHeader", "standOff", "fw", "facsimile"}
_NOT_TEXT_IN_HTML = {"script", "style"}
_CHOICES = {"choice", "app", "rdgGrp"}  # whose children are readings of one passage
_REJECTED = {"sic", "orig", "abbr", "am"}  # in a choice
_DESCRIPTIONS = {"desc", "figDesc", "witDetail", "wit"}
NOTABLE = WORDS | NAME_PARTS | _INSIDE_WORDS | _WITHOUT_WORDS | _DESCRIPTIONS  # for words' edges


@dataclass(slots=True)
class Element:
    name: str
    is_skipped: bool = False  # it is not the running text
    is_variant: bool = False  # a rejected reading or an editor's words, which a flag brings back
    is_inline: bool = False
    holds_text: bool = False  # so what opens inside it is inline
    ends_sentence: bool = False  # where it closes
    has_reading: bool = False  # among its children so far

    @property
    def holds_readings(self) -> bool:
        """Then white space inside it is only layout."""
        return self.name in _CHOICES or self.name == "subst"


@dataclass(slots=True)
class Vocabulary:
    """An element such as <note> or <script> means what we expect only in some documents."""

    is_tei: bool = False
    is_html: bool = False
    all_readings: bool = False

    def opened(self, name: str, attributes: dict[str, str], parent: Element) -> Element:
        is_variant = not parent.is_skipped and self._is_variant(name, attributes, parent)
        parent.has_reading |= not is_variant
        is_hidden = name in _NOT_TEXT or (self.is_html and name in _NOT_TEXT_IN_HTML)
        is_skipped = parent.is_skipped or is_hidden or (is_variant and not self.all_readings)
        is_block = name in _BLOCKS and not is_skipped
        # An unknown element among other elements is a field or a section, unless text follows it.
        is_inline = is_skipped or (not is_block and (parent.holds_text or name in _INLINE))
        ends_sentence = is_block or (name == "title" and not is_inline)
        holds_text = is_inline or name in PARAGRAPHS
        return Element(name, is_skipped, is_variant, is_inline, holds_text, ends_sentence)

    def _is_variant(self, name: str, attributes: dict[str, str], parent: Element) -> bool:
        if parent.name in _CHOICES:
            is_rejected = name in _REJECTED and parent.name == "choice"
            if is_rejected or parent.has_reading or name == "note":
                return True
        if name == "note":  # one that says where it stands on the page is the author's
            is_editors = "resp" in attributes or "edit" in attributes.get("type", "").lower()
            return is_editors or (self.is_tei and "place" not in attributes)
        is_edition = self.is_tei or parent.holds_text
        return is_edition and (name == "del" or name in _DESCRIPTIONS)

    def is_whole(self, name: str) -> bool:
        """Whether no tag of ours may go inside it."""
        return name in WORDS or (self.is_tei and (name in _INSIDE_WORDS or name in _WITHOUT_WORDS))

    def takes_no_words(self, name: str) -> bool:
        return self.is_tei and name in _WITHOUT_WORDS

    def allows_words(self, name: str) -> bool:
        return not (self.is_tei and name in _DESCRIPTIONS)
