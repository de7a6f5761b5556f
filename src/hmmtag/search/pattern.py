"""Parsing a pattern: the part of the Corpus Query Language (CQP, Sketch Engine) in daily use.

A pattern is a regular expression over words, and each value in it is one over characters. The two
share their grammar of sequences, and differ in what stands for one item.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn

from hmmtag.core.limits import MAX_PATTERN_POSITIONS
from hmmtag.errors import OptionError, notice, shown
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.search.automaton import END, Automaton, Choice, Labelled, Repeat, Series
from hmmtag.search.values import Value

BARE_TAG = "upos or xpos"  # what stands for a column in a `Comparison`
_COLUMNS = ("word", "tag", "pos", *FURTHER_COLUMNS)
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_QUOTED = r""""(?:\\.|""|[^"\\])*"|'(?:\\.|''|[^'\\])*'|“(?:\\.|[^”\\])*”"""
_BARE = r"""[^][\s(){}|?*+"“&=%;@]"""  # a character of a tag
# Some tags hold a colon, as PRO:PER and subst:sg do. So a longer label must be in lower case, and
# what follows it must not be.
_LABEL = r"(?:[^\W\d]?\d*(?<=\w)|\w+(?=:[\s[(\"'“])|[a-z_]\w*(?=:(?:[^a-z]|noun-phrase))):(?!:)"
_TAKEN_LABELS = ("file", "line", "left", "match", "right", "lemma", "row", "source")
_UNSUPPORTED = (
    r"@|::|</?\w[^>]*>|![\[\"'“(]|/\w+\[|\$[^\W\d]\w*|(MU|TAB)\b(?= *[\[\"'“(])"
    r"|(within|containing|cut|expand|meet|union|sort)\b(?![:\-])"
)
_LITERAL = re.compile(r"(?:[^\\^$*+?{}\[\]|()]|\\\W)+")
_INITIALS = re.compile(r"(\w\.){2,}")  # as in U.S., whose periods are surely meant as periods
_CHARACTER = r"\[\^?\]?(?:\\.|[^]\\])*\]|\\(?:x..|u.{4}|U.{8}|N\{.*?\}|0[0-7]{0,2}|.)|."
_POSIX_CLASS = re.compile(r"\[:\w+:\]")  # which Python would take for its letters
_SHOWN_AROUND = 60  # characters of the pattern, each way from a fault


class Comparison(NamedTuple):
    column: str
    accepts: Callable[[str], bool]
    written: str  # the value or the tag
    at: int  # where in the pattern


class Logic(NamedTuple):
    operator: str  # & | or !
    operands: tuple[Any, ...]  # of the same kind, or `Comparison`s


class Role(NamedTuple):
    """A test of a word's place in a noun phrase."""

    name: str  # of a property of `Roles`


class Edge(NamedTuple):
    """<s> or </s>, which match no word."""

    is_start: bool
    at: int


def fault(pattern: str, at: int, cause: str) -> OptionError:
    """An error that shows the pattern, with a caret under the place."""
    line = "".join(each if each.isprintable() else " " for each in pattern)
    before = line[max(at - _SHOWN_AROUND, 0) : at]
    width = sum(
        1 + (unicodedata.east_asian_width(each) in "WF") - bool(unicodedata.combining(each))
        for each in before
    )
    return OptionError(f"{cause}\n  {before}{line[at : at + _SHOWN_AROUND]}\n  {' ' * width}^")


class _Grammar:
    """Recursive descent over pattern[at:end]."""

    _gap = re.compile("")  # what may stand between the parts

    def __init__(self, pattern: str, start: int, end: int) -> None:
        self._pattern, self._at, self._end = pattern, start, end

    def automaton(self) -> Automaton:
        start = self._at
        try:
            expression = self._choice()
            if not self._take(r"\Z"):
                self._fail("this ) closes nothing.")
            return Automaton(expression)
        except OverflowError:
            cause = f"with its repeats written out, this has over {MAX_PATTERN_POSITIONS:,} parts."
            self._fail(f"{cause} Use * or +.", start)
        except RecursionError:
            self._fail("the brackets are nested too deeply.", start)

    def _item(self) -> Any:
        raise NotImplementedError

    def _choice(self) -> Choice:
        parts = [self._series()]
        while self._take(r"\|"):
            parts.append(self._series())
        return Choice(parts)

    def _series(self) -> Series:
        parts = []
        while not self._take(r"(?=[|)]|\Z)"):
            parts.append(self._repeated(self._item()))
        return Series(parts)

    def _repeated(self, part: Any) -> Any:
        if found := self._take(r"[?*+]"):
            return Repeat(part, *_REPEATS[found[0]])
        if found := self._take(r"\{ *(?=[0-9,])([0-9]{0,9}) *(?:(,) *([0-9]{0,9}) *)?\}"):
            least, most = int(found[1] or 0), found[3] if found[2] else found[1]
            if most and int(most) < least:
                self._fail("in {m,n}, the smaller number comes first.", found.start())
            return Repeat(part, least, int(most) if most else None)
        return part

    def _closed(self, inside: Any, opening: re.Match[str]) -> Any:
        if not self._take(r"\)"):
            self._fail("this ( is never closed.", opening.start())
        return inside

    def _take(self, expression: str) -> re.Match[str] | None:
        gap = self._gap.match(self._pattern, self._at, self._end)
        self._at = gap.end() if gap else self._at
        if found := re.compile(expression, re.DOTALL).match(self._pattern, self._at, self._end):
            self._at = found.end()
        return found

    def _fail(self, cause: str, at: int | None = None) -> NoReturn:
        raise fault(self._pattern, self._at if at is None else at, cause) from None


class _Characters(_Grammar):
    """A value, in the syntax of Python's `re`, which checks it first."""

    def value(self, flags: int) -> Value:
        if named := _POSIX_CLASS.search(self._pattern, self._at, self._end):
            self._fail("this class is not supported. List characters as in [A-Z].", named.start())
        try:
            self._flags = re.compile(self._pattern[self._at : self._end], flags).flags
        except re.error as error:
            advice = " For a sign itself, write \\ before it." * ("escape" not in error.msg)
            cause = f"not a regular expression: {error.msg}.{advice}"
            self._fail(cause, self._at + (error.pos or 0))
        except (OverflowError, ValueError):
            self._fail("not a regular expression that is supported.")
        self._take(r"\(\?i\)")
        return Value(self.automaton())

    def _item(self) -> Any:
        if opening := self._take(r"\(\?:|\((?!\?)"):
            return self._closed(self._choice(), opening)
        if self._take(r"(?=\(\?|\\[1-9]|[?*+])"):
            self._fail("a value cannot look around or refer back. To exclude words, use & and !=.")
        if (quote := self._pattern[self._end]) in "\"'":
            self._take(f"{quote}(?={quote})")  # the first of a doubled quote
        found = self._take(_CHARACTER)
        assert found
        test, parts = re.compile(found[0], self._flags), unicodedata.normalize("NFD", found[0])
        if len(found[0]) == 1 < len(parts):  # é also finds e with a combining accent
            return Choice([test, Series([re.compile(part, self._flags) for part in parts])])
        return test

    def _repeated(self, part: Any) -> Any:
        if (repeated := super()._repeated(part)) is not part:
            self._take(r"\?")  # a lazy repeat matches the same whole values
        return repeated


class Pattern(_Grammar):
    """The tests of `words` are of the kind `Comparison`, `Role`, `Logic` or `Edge`.

    `tokenise` gives the words of a quoted text, so that "don't" also matches do and n't.
    """

    # CQP ends each query with a semicolon. Every match is within a sentence anyway.
    _gap = re.compile(r"\s*(within\s+(s|<s\s*/>)\s*(?=;?\s*\Z))?(;\s*\Z)?")

    def __init__(self, text: str, tokenise: Callable[[str], Sequence[str]] | None = None) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a pattern is a string, not {type(text).__name__}")
        super().__init__(text, 0, len(text))
        self.text, self._tokenise = text, tokenise
        self.comparisons: list[Comparison] = []
        self.labels: list[str] = []
        self.phrase_at: int | None = None  # where it has noun-phrase
        self.words = self.automaton()
        self._check_edges()

    def _check_edges(self) -> None:
        tests, follow = self.words.tests, self.words.follow
        cause = "a match stays within one sentence, so no word can come"
        for position, test in enumerate(tests[1:], 1):
            is_edge = isinstance(test, Edge)
            for other in (tests[each] for each in follow[position] - {END}):
                starts = isinstance(other, Edge) and other.is_start
                if starts and not (is_edge and test.is_start):
                    self._fail(f"{cause} before <s>.", other.at)
                if is_edge and not test.is_start and not isinstance(other, Edge):
                    self._fail(f"{cause} after </s>.", test.at)

    def _series(self) -> Series:
        if not (series := super()._series()).parts:
            self._fail('expected a word, such as ADJ, "bill" or [lemma="be"].')
        return series

    def _item(self) -> Any:
        if edge := self._take("</?s>"):
            return Edge(edge[0] == "<s>", edge.start())
        if other := self._take(_UNSUPPORTED):
            self._fail(f"{shown(other[0])} is CQP's syntax, but is not supported.", other.start())
        if label := self._take(_LABEL):
            if (name := label[0][:-1]) in _TAKEN_LABELS:
                self._fail(f"{name} cannot be a label, as a column has that name.", label.start())
            self.labels += [name] * (name not in self.labels)
            if self._take(r"(?=[|)]|\Z)"):
                self._fail("expected a word after the label, as in a:ADJ.")
            return Labelled(name, self._item())
        if opening := self._take(r"\("):
            return self._closed(self._choice(), opening)
        if opening := self._take(r"\["):
            if self._take(r"\]"):
                return Logic("&", ())
            test = self._either()
            if self._take(r"\Z"):
                self._fail("this [ is never closed.", opening.start())
            if not self._take(r"\]"):
                self._fail("expected &, | or ].")
            return self._with_pieces(test)
        if self._take("(?=[\"'“])"):
            return self._with_pieces(self._value("word"))
        if named := self._take(r"noun-phrase(?![\w-])"):
            self.phrase_at = named.start()
            modifiers, after = (
                Repeat(_unit(own), 0, None) for own in ("modifier", "adjective_after")
            )
            return Series([modifiers, _unit("noun"), after])
        if tag := self._take(f"(?:(?!::|</?s>){_BARE})+"):
            return self._compare(BARE_TAG, tag[0].__eq__, tag[0], tag.start())
        if self._take(r"(?=[{?*+])"):
            self._fail("a repeat follows a word, as in ADJ+ or []{0,3}.")
        cause = f"expected a word here, not {shown(self._pattern[self._at])}."
        raise fault(self._pattern, self._at, cause)

    def _with_pieces(self, test: Any) -> Any:
        """A test of the word alone, or else the words that the tokeniser would make of it."""
        only = test
        while isinstance(only, Logic) and only.operator != "!" and len(only.operands) == 1:
            (only,) = only.operands
        if not (self._tokenise and isinstance(only, Comparison) and only.column == "word"):
            return test
        quote, choices = self.text[only.at - 1], [test]
        flags = re.I if re.match(r"\s*%c", self.text[only.at + len(only.written) + 1 :]) else 0
        alternatives = only.written.replace(quote * 2, quote).split("|")
        for written in alternatives if all(map(_LITERAL.fullmatch, alternatives)) else ():
            if re.search(r"(?<!\\)\.", written) and not _INITIALS.fullmatch(written):
                continue  # a period stands for any character
            pieces = self._tokenise(re.sub(r"\\(.)", r"\1", written))
            if len(pieces) > 1:
                choices.append(Series([self._literal(piece, flags, only.at) for piece in pieces]))
        if len(choices) == 1 and not all(map(_LITERAL.fullmatch, alternatives)):
            self._mention_pieces(only.written)
        return Choice(choices)

    def _mention_pieces(self, value: str) -> None:
        """A regular expression cannot be tokenised, but may be meant for several words."""
        assert self._tokenise
        plain = re.sub(
            r"\[(\w)[^]]*\]|\\\w|[.*+?()]|\{.*?\}",
            lambda own: own[1] or "a" * (own[0] in (".", "\\w")),
            value,
        )
        for text in plain.split("|"):
            if re.search(r"\w[-'’ ]\w", text) and len(self._tokenise(text)) > 1:
                notice(
                    f'"{value}" is a regular expression, so it matches one word, and the tokeniser '
                    "parts such words. Write a value for each piece."
                )
                return

    def _literal(self, word: str, flags: int, at: int) -> Comparison:
        escaped = re.escape(word.replace("’", "'")) + " "
        value = _Characters(escaped, 0, len(escaped) - 1).value(re.DOTALL | flags)
        return self._compare("word", value, word, at)

    def _either(self) -> Any:
        return self._joined("|", lambda: self._joined("&", self._condition))

    def _joined(self, operator: str, operand: Callable[[], Any]) -> Logic:
        operands = [operand()]
        while self._take(re.escape(operator)):
            operands.append(operand())
        return Logic(operator, tuple(operands))

    def _condition(self) -> Any:
        if self._take("!"):
            return Logic("!", (self._condition(),))
        if opening := self._take(r"\("):
            return self._closed(self._either(), opening)
        at, name = self._at, self._take(r"\w+")
        if not name or name[0] not in _COLUMNS:
            self._fail(f'expected one of {", ".join(_COLUMNS)}, as in [word="bill"].', at)
        sign = self._take("!?=") or self._fail("expected = or !=.")
        test = self._value("tag" if name[0] == "pos" else name[0])
        return test if sign[0] == "=" else Logic("!", (test,))

    def _value(self, column: str) -> Comparison:
        if self._take("(?![\"'“])"):
            self._fail("expected a value in quotes. In a shell, put the pattern in single quotes.")
        quoted = self._take(_QUOTED) or self._fail("this quote is never closed.")
        flag = self._take(r"%\w*")
        if flag and flag[0] != "%c":
            self._fail("the only flag is %c, which ignores case.", flag.start())
        start, end = quoted.start() + 1, quoted.end() - 1
        value = _Characters(self.text, start, end).value(re.DOTALL | (re.I if flag else 0))
        return self._compare(column, value, self.text[start:end], start)

    def _compare(self, *parts: Any) -> Comparison:
        self.comparisons.append(Comparison(*parts))
        return self.comparisons[-1]


def _unit(role: str) -> Choice:
    """One word with that role, or all the words that hyphens join."""
    starts, ends = Role("starts_unit"), Role("ends_unit")
    inside, goes_on = Logic("!", (starts,)), Logic("!", (ends,))
    first = Role(f"is_{role}"), starts
    several = [
        Logic("&", (*first, goes_on)),
        Repeat(Logic("&", (inside, goes_on)), 0, None),
        Logic("&", (inside, ends)),
    ]
    return Choice([Logic("&", (*first, ends)), Series(several)])
