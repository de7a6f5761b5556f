"""Lines of markup around a corpus's sentences, as in vertical files."""

import re

_TAG = re.compile(r"<[/!?]?[A-Za-z_-][\w:.-]*(/?>|/?><[^\t]*>| [^\t]*>)")
_SENTENCE = "s|sent|sentence|seg|u"
_AROUND_SENTENCE = re.compile(rf"></?({_SENTENCE})[ />]", re.IGNORECASE)
_BREAK = re.compile(
    rf"></?({_SENTENCE}|p|paragraph|head|div|doc|document|text|corpus)[ />]", re.IGNORECASE
)
_AT_EDGES = re.compile(r"^\s*<[sp]( [^<>]*)?>\s|\s</[sp]>\s*$")


def is_markup(line: str) -> bool:
    """This and the next two take a line without the white space around it."""
    return line.endswith(">") and bool(_TAG.fullmatch(line))


def is_break(line: str) -> bool:
    """Markup that no sentence runs across."""
    return is_markup(line) and bool(_BREAK.search(f">{line}"))


def marks_sentences(line: str) -> bool:
    return is_markup(line) and bool(_AROUND_SENTENCE.search(f">{line}"))


def without_markup(line: str) -> str:
    """A sentence's line without the <s> and </s> around it; nothing, if it is all markup."""
    if ">" not in line:
        return line
    inside = _AT_EDGES.sub("", line)
    return "" if is_markup(inside.strip()) else inside


def closed_up(word: str) -> str:
    """A tag of HTML as one token, for the formats that part tokens by spaces."""
    return word.replace(" />", "/>").replace(" ", "_") if is_markup(word) else word
