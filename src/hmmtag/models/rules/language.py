"""The language of rule files: reading it, and writing it so that it reads back the same.

rule := "change" (TAG | "any") "to" TAG ["when" test {"and" test}]
test := ("word" | "tag") [place] ("is" | "like" | "is not" | "not like") value {"or" value}
"""

import fnmatch
import re
from collections.abc import Collection
from typing import NamedTuple, NoReturn

from hmmtag.errors import DataError

KINDS_OF_WORD = ("unknown", "capitalised", "numeric", "absent")
FARTHEST_PLACE = 20
_KEYWORDS = {"change", "any", "to", "when", "and", "or", "is", "not", "like"}
_TOKEN = re.compile(
    r'\s*(?:(?P<comment>#.*)|"(?P<quoted>(?:[^"\\]|\\.)*)"|(?P<bare>[^\s"]\S*)|(?P<unclosed>"))'
)
_SUBJECT = re.compile(r"(word|tag)(?:\[([-+]?[0-9]{1,9})(?:\.\.([-+]?[0-9]{1,9}))?\])?")
_ESCAPE = re.compile(r'\\(["\\])|\\u\{((?:10|[0-9a-fA-F])?[0-9a-fA-F]{1,4})\}')


class Test(NamedTuple):
    """Holds if the word or tag at any of the places matches any value; negated, if none does."""

    subject: str  # "word" or "tag"
    first: int  # places count from the word being changed
    last: int
    values: tuple[str, ...] = ()  # words, tags, or with `like` globs
    kinds: tuple[str, ...] = ()  # of KINDS_OF_WORD
    like: bool = False
    negated: bool = False


class Rule(NamedTuple):
    old: str | None  # None is any tag
    new: str
    tests: tuple[Test, ...]


def parse_rules(text: str, tags: Collection[str], source: str) -> list[Rule]:
    """One rule a line. Each may name only the given tags."""
    lines = (_Line(line, tags, source, number) for number, line in enumerate(text.split("\n"), 1))
    return [line.rule() for line in lines if line.tokens]


def compile_glob(glob: str) -> re.Pattern[str]:
    """Unlike a regular expression, a glob cannot take exponential time."""
    return re.compile(fnmatch.translate(glob))


def literal_glob(text: str) -> str:
    """The glob that matches just this text."""
    return re.sub(r"[*?[]", r"[\g<0>]", text)


def format_rule(rule: Rule) -> str:
    old = "any" if rule.old is None else _tag_text(rule.old)
    tests = " and ".join(map(_test_text, rule.tests))
    return f"change {old} to {_tag_text(rule.new)}" + (f" when {tests}" if tests else "")


def _test_text(test: Test) -> str:
    place = "..".join(f"{end:+}" if end else "0" for end in sorted({test.first, test.last}))
    subject = test.subject if place == "0" else f"{test.subject}[{place}]"
    verb = (("is", "is not"), ("like", "not like"))[test.like][test.negated]
    values = map(_tag_text if test.subject == "tag" else _quoted, test.values)
    return f"{subject} {verb} {' or '.join([*values, *test.kinds])}"


def _tag_text(tag: str) -> str:
    is_plain = tag.isprintable() and re.fullmatch(r'[^\s"#]\S*', tag) and tag not in _KEYWORDS
    return tag if is_plain else _quoted(tag)


def _quoted(text: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    shown = (letter if letter.isprintable() else f"\\u{{{ord(letter):x}}}" for letter in escaped)
    return f'"{"".join(shown)}"'


class _Token(NamedTuple):
    text: str
    is_quoted: bool


class _Line:
    """A parser for one line. Its methods take tokens from the end of the reversed `tokens`."""

    def __init__(self, text: str, tags: Collection[str], source: str, number: int) -> None:
        self.tags, self.source, self.number = tags, source, number
        self.tokens: list[_Token] = []
        for match in _TOKEN.finditer(text.rstrip()):
            if match["unclosed"]:
                self.fail('a quotation mark is never closed. Write the mark itself as "\\"".')
            if match["bare"]:
                self.tokens.append(_Token(match["bare"], False))
            elif match["quoted"] is not None:
                plain = _ESCAPE.sub(lambda code: code[1] or chr(int(code[2], 16)), match["quoted"])
                self.tokens.append(_Token(plain, True))
        self.tokens.reverse()

    def rule(self) -> Rule:
        if not self.takes("change"):
            self.expected("a rule, such as: change NOUN to VERB when tag[-1] is PART")
        old = None if self.takes("any") else self.tag()
        if not self.takes("to"):
            self.expected("'to'")
        new, tests = self.tag(), list[Test]()
        while self.tokens:
            if not self.takes("and" if tests else "when"):
                self.expected("'and', 'or' or the end of the line" if tests else "'when'")
            tests.append(self.test())
        return Rule(old, new, tuple(tests))

    def test(self) -> Test:
        subject, first, last = self.subject()
        if self.takes("is"):
            like, negated = False, self.takes("not")
        else:
            like, negated = True, self.takes("not")
            if subject == "tag" or not self.takes("like"):
                others = "" if subject == "tag" else ", 'like', 'not like'"
                self.expected(f"'is'{others} or 'is not'")
        values: list[str] = []
        kinds: list[str] = []
        while not (values or kinds) or self.takes("or"):
            if subject == "tag":
                values.append(self.tag())
            elif like:
                values.append(self.glob())
            elif kind := next(filter(self.takes, KINDS_OF_WORD), None):
                kinds.append(kind)
            else:
                names = ", ".join(KINDS_OF_WORD)
                values.append(self.quoted(f'a word in straight "quotes", or one of: {names}'))
        return Test(subject, first, last, tuple(values), tuple(kinds), like, negated)

    def subject(self) -> tuple[str, int, int]:
        match = _SUBJECT.fullmatch(self.tokens[-1].text) if self.tokens else None
        if not match or not self.takes(match[0]):
            self.expected("word or tag, perhaps with a place such as tag[-1] or word[+1..+2]")
        first, last = sorted([int(match[2] or 0), int(match[3] or match[2] or 0)])
        if max(-first, last) > FARTHEST_PLACE:
            self.fail(f"{match[0]} looks further than the limit of {FARTHEST_PLACE} words.")
        return match[1], first, last

    def tag(self) -> str:
        if not self.tokens or (self.tokens[-1].text in _KEYWORDS and not self.tokens[-1].is_quoted):
            self.expected("a tag (in quotes, if it is a keyword or starts with #)")
        tag = self.tokens.pop().text
        if tag not in self.tags:
            listed = " ".join(map(_tag_text, sorted(self.tags)[:60]))
            more = " ..." if len(self.tags) > 60 else ""
            self.fail(f"the corpus has no tag {tag!r:.40}. Its tags are: {listed}{more}")
        return tag

    def glob(self) -> str:
        glob = self.quoted('a pattern in straight quotes, such as "*ing"')
        try:
            compile_glob(glob)
        except re.error:
            self.fail(f"the pattern {glob!r:.40} has a bad range of letters.")
        return glob

    def quoted(self, what: str) -> str:
        if not (self.tokens and self.tokens[-1].is_quoted):
            self.expected(what)
        return self.tokens.pop().text

    def takes(self, keyword: str) -> bool:
        found = self.tokens[-1:] == [_Token(keyword, False)]
        if found:
            self.tokens.pop()
        return found

    def expected(self, what: str) -> NoReturn:
        found = f"found {self.tokens[-1].text!r:.40}" if self.tokens else "the line ends"
        self.fail(f"{found}, but expected {what}")

    def fail(self, cause: str) -> NoReturn:
        raise DataError(cause, self.source, self.number)
