"""What readers go by where a file does not say: tags, markup and the ends of sentences."""

import re
from collections import Counter
from enum import Enum

from hmmtag.errors import notice
from hmmtag.io.source import Reading, lazy_regex

PENN_TAG = (
    r"CC|CD|DT|EX|FW|IN|JJ[RS]?|LS|MD|NNP?S?|PDT|POS|PRP\$?|RB[RS]?|RP|SYM|TO|UH|VB[DGNPZ]?"
    r"|WDT|WP\$?|WRB"
)
UNIVERSAL_TAG = r"AD[JPV]|AUX|[CS]CONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SYM|VERB|X"
_FAMILIAR = lazy_regex(rf"({PENN_TAG}|{UNIVERSAL_TAG})(\|.*)?")
# Those of them that are no everyday abbreviation, as IN, MD and NUM are.
_TELLING = lazy_regex(r"NN|VB|JJ|DT|PRP|UH|NOUN|VERB|PRO|ADJ|DET|PUNCT|INTJ|.CONJ")
_PLENTY = 20  # tokens
# A familiar tag after a word, anywhere in a line. X is left out, because prose has it too.
FAMILIAR_TAG = lazy_regex(rf"(?<=\S[\s/_,;|])(?!X\b)({PENN_TAG}|{UNIVERSAL_TAG})(?![^\s,;|])")
# The Brown Corpus has lower-case tags. These few are common and are not words.
_BROWN = lazy_regex(r"(nn|np|jj|vb|rb|pp)[a-z$]?(-[a-z]{2})*")
_CAPITALS = lazy_regex(r"[A-Z$-][A-Z\d$*+()-]*([|:_].*)?|[^\w\s]{1,2}|\$[.,(]")
_JSON_START = lazy_regex(
    r'\{\s*"[^"]*"\s*:\s*[-\d"\[{tfnN]|\[\s*[\[{][\s\[{]*"|\[\s*"[^"]*"\s*(,\s*"|\]$)'
)
_XML_TAG = lazy_regex(r"<[/!?]?[A-Za-z_-][\w:.-]*(/?>|/?><[^\t]*>| [^\t]*>)")
_SENTENCE = "s|sent|sentence|seg|u"
_AROUND_SENTENCE = lazy_regex(rf"></?({_SENTENCE})[ />]", re.IGNORECASE)
_BREAK = lazy_regex(
    rf"></?({_SENTENCE}|p|paragraph|head|div|doc|document|text|corpus)[ />]", re.IGNORECASE
)
_AT_EDGES = lazy_regex(r"^\s*<[sp]( [^<>]*)?>\s|\s</[sp]>\s*$")
_XML_START = lazy_regex(r"\s*<(\?xml\s|!DOCTYPE\s+(?!(?i:html))|TEI[\s>]|[\w:.-]+\s[^<>]*xmlns)")
_XML_FILE = lazy_regex(r"\.(xml|tei|xhtml)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_HTML_START = lazy_regex(
    r"\s*(<\?xml[^>]*>\s*)?(<!--[^>]*>\s*)*<(!doctype\s+html|html[\s>]|head>\s*<|body[\s>])",
    re.IGNORECASE,
)
_HTML_FILE = lazy_regex(r"\.html?(\.(gz|bz2|xz))?$", re.IGNORECASE)
CUE_TIMES = r"[ \t]*\d+:\d[\d:.,]*[ \t]*-{1,2}>[ \t]*\d+:\d[\d:.,]*"
_SUBTITLES_START = lazy_regex(
    rf"WEBVTT([ \t\n]|$)|(\s*\d+\s*\n{CUE_TIMES}|{CUE_TIMES}[.,]\d{{3}}\n)"
)
_RUNNING_XML = lazy_regex(r"[^>\s]</[\w:.-]+>|^\t+[^<\s(]", re.MULTILINE)
_STOP = lazy_regex(r"\.|[.!?]*[!?][.!?]*|[。！？｡।॥؟۔։።။។]+")
_CLOSERS = frozenset([*")]}»”’」』）", "''", "-RRB-"])


class Evidence(Enum):
    """Whether a text is a tagged corpus or just words."""

    TAGS = 1
    LIKELY_TAGS = 2  # read as a corpus, with a notice
    UNSURE = 3  # read as text, with a notice
    WORDS = 4


def familiar_share(cells: list[str]) -> float:
    """The share that are Penn or Universal Dependencies tags."""
    return sum(bool(_FAMILIAR.fullmatch(cell)) for cell in cells) / max(len(cells), 1)


def has_telling_tag(text: str) -> bool:
    return any(_TELLING.match(found[0]) for found in FAMILIAR_TAG.finditer(text))


def is_punctuation(word: str) -> bool:
    return word in (".", ",", "!", "?", "。", "।")


def judge(pairs: list[tuple[str, str]], expects_tags: bool) -> Evidence:
    """Tell `dog/NN` from `and/or`, `Miami/FL` and `snake_case`. Where the command needs tags
    there is no text to lose, so less evidence will do."""
    tags, count = [tag for _, tag in pairs], len(pairs)
    lower_words = sum(word != word.upper() for word, _ in pairs)
    is_familiar = familiar_share(tags) >= 0.5 and (count > 1 or lower_words > 0)
    telling = {tag for tag in {*tags} if _TELLING.match(tag)} if is_familiar else set()
    is_brown = count > 1 and 5 * sum(bool(_BROWN.fullmatch(tag)) for tag in tags) >= count
    repeated = len({*pairs}) >= 6 and 4 <= 2 * len({*tags}) <= len({*pairs})
    capitals = count > 1 and sum(map(bool, map(_CAPITALS.fullmatch, tags))) >= 0.9 * count
    punctuated = count > 1 and any(is_punctuation(word) for word, _ in pairs)
    has_tagset = punctuated and (repeated or capitals or is_brown)
    if (
        len(telling) > 1
        or ((telling or has_tagset) and count >= _PLENTY)
        or _is_running_text(pairs)
    ):
        return Evidence.TAGS
    if telling or is_brown or has_tagset:
        return Evidence.TAGS if expects_tags else Evidence.LIKELY_TAGS
    if expects_tags and (is_familiar or (capitals and 2 * lower_words >= count)):
        return Evidence.TAGS
    return Evidence.UNSURE if repeated or punctuated else Evidence.WORDS


def _is_running_text(pairs: list[tuple[str, str]]) -> bool:
    """For a corpus without punctuation. It has many words, mostly in lower case. Some come again,
    nearly always with the same one of a few tags. The halves of names and paths do not."""
    words, tags = {word for word, _ in pairs}, {tag for _, tag in pairs}
    if not 100 <= len(words) <= 0.8 * len(pairs) or not 6 <= len(tags) <= len(words) / 2:
        return False
    return len({*pairs}) <= 1.25 * len(words) and 2 * sum(map(str.istitle, words)) < len(words)


def looks_like_json(lines: list[str]) -> bool:
    if json_spans_lines("\n".join(lines[:2])):
        return bool(_JSON_START.match(" ".join(lines[:8])))
    return 2 * sum(bool(_JSON_START.match(line)) for line in lines) >= len(lines) > 0


def json_spans_lines(head: str) -> bool:
    first, _, rest = head.partition("\n")
    if first.startswith("["):
        return bool(rest) and first.rstrip().endswith((",", "[", "{"))
    return first.strip() == "{"


def is_markup(line: str) -> bool:
    """An XML tag, as in vertical files. This and the next two take a stripped line."""
    return line.endswith(">") and bool(_XML_TAG.fullmatch(line))


def is_break(line: str) -> bool:
    """Markup that no sentence runs across."""
    return is_markup(line) and bool(_BREAK.search(f">{line}"))


def marks_sentences(line: str) -> bool:
    return is_markup(line) and bool(_AROUND_SENTENCE.search(f">{line}"))


def is_vertical(head: str) -> bool:
    """Of a file with a token a line: whether it has XML's tags around its sentences or texts."""
    return "<" in head and any(map(is_break, map(str.strip, head.split("\n"))))


def looks_like_xml(reading: Reading, is_corpus: bool, is_expected: bool) -> bool:
    """A corpus with lines of markup is not XML, and nor is a stray piece of HTML."""
    is_named = is_expected or _XML_FILE.search(reading.source)
    if not (_XML_START.match(reading.head) or (is_named and reading.head.lstrip()[:1] == "<")):
        return False
    return not is_corpus or bool(_RUNNING_XML.search(reading.head))


def looks_like_html(reading: Reading) -> bool:
    """A whole page, and not plain text with scraps of markup. XHTML by name is read as XML."""
    if _HTML_FILE.search(reading.source):
        return "<" in reading.head
    return bool(_HTML_START.match(reading.head)) and not _XML_FILE.search(reading.source)


def looks_like_subtitles(head: str) -> bool:
    return bool(_SUBTITLES_START.match(head))


def without_markup(line: str) -> str:
    """A sentence's line without the <s> and </s> around it; nothing, if it is all markup."""
    if ">" not in line:
        return line
    inside = _AT_EDGES.sub("", line)
    return "" if is_markup(inside.strip()) else inside


def without_spaces(word: str) -> str:
    """An HTML tag as one token, for the formats that separate tokens by spaces."""
    return word.replace(" />", "/>").replace(" ", "_") if is_markup(word) else word


def starts_document(line: str) -> bool:
    """As CoNLL-2003 marks it."""
    return line.lstrip().startswith("-DOCSTART-")


def is_stop(word: str) -> bool:
    return bool(_STOP.fullmatch(word))


class SentenceEnds:
    """For a corpus with nothing between its sentences. One ends after a full stop, or a tag that
    mostly goes with full stops, and any closing quotes and brackets."""

    def __init__(self, sample: list[tuple[str, str]], reading: Reading) -> None:
        uses = Counter(tag for _, tag in sample)
        on_stops = Counter(tag for word, tag in sample if is_stop(word))
        on_commas = {tag for word, tag in sample if word == ","}
        self._final_tags = {
            tag
            for tag, count in on_stops.items()
            if 2 * count > uses[tag] and tag not in {*on_commas, "", "PUNCT"}
        }
        self._source: str | None = reading.source  # until the user has been told
        self._has_stopped = self._in_quotes = False

    def ends_before(self, word: str, tag: str) -> bool:
        is_final = tag in self._final_tags or is_stop(word)
        closes = word in _CLOSERS or (word == '"' and self._in_quotes)
        ends = self._has_stopped and not (is_final or closes)
        self._has_stopped = is_final or (self._has_stopped and closes)
        self._in_quotes ^= word == '"'
        if ends and self._source:
            tags = " ".join(sorted(self._final_tags))
            what = f"the sentence-final tag ({tags})" if tags else "sentence-final punctuation"
            notice(f"{self._source}: no blank lines between sentences, so it is cut at {what}")
            self._source = None
        return ends
