"""Parsing a pattern: the part of the Corpus Query Language (CQP, Sketch Engine) in daily use.

A pattern is a regular expression over words, and each value in it is one over characters. The two
share their grammar of sequences, and differ in what stands for one item.
"""

import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

from hmmtag.core.limits import MAX_PATTERN_POSITIONS
from hmmtag.errors import OptionError, shown
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.io.tagsets import word_class
from hmmtag.search.automaton import Automaton, Choice, Repeat, Series
from hmmtag.search.values import Value

BARE_TAG, WORD_CLASS = "upos or xpos", "word class"  # what stands for a column in a `Comparison`
_COLUMNS = ("word", "tag", "pos", *FURTHER_COLUMNS)
_NOUNS = ("NOUN", "PROPN")
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_QUOTED = r""""((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|“((?:\\.|[^”\\])*)”"""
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
    """The tests of `words` are of the kind `Comparison` or `Logic`."""

    _gap = re.compile(r"\s*(;\s*\Z)?")  # CQP ends each query with a semicolon

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a pattern is a string, not {type(text).__name__}")
        super().__init__(text, 0, len(text))
        self.text = text
        self.comparisons: list[Comparison] = []
        self.words = self.automaton()

    def _series(self) -> Series:
        if not (series := super()._series()).parts:
            self._fail('expected a word, such as ADJ, "bill" or [lemma="be"].')
        return series

    def _item(self) -> Any:
        if opening := self._take(r"\("):
            return self._closed(self._choice(), opening)
        if opening := self._take(r"\["):
            if self._take(r"\]"):
                return Logic("&", ())
            test = self._either()
            if self._take(r"\Z"):
                self._fail("this [ is never closed.", opening.start())
            return test if self._take(r"\]") else self._fail("expected &, | or ].")
        if self._take("(?=[\"'“])"):
            return self._value("word")
        if named := self._take(r"noun-phrase(?![\w-])"):
            modifier = self._of_classes(named, "ADJ", "NUM", *_NOUNS)
            return Series([Repeat(modifier, 0, None), self._of_classes(named, *_NOUNS)])
        if tag := self._take(r"""[^][\s(){}|?*+"“&=%;]+"""):
            return self._compare(BARE_TAG, tag[0].__eq__, tag[0], tag.start())
        if self._take(r"(?=[{?*+])"):
            self._fail("a repeat follows a word, as in ADJ+ or []{0,3}.")
        cause = f"expected a word here, not {shown(self._pattern[self._at])}."
        raise fault(self._pattern, self._at, cause)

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

    def _of_classes(self, name: re.Match[str], *classes: str) -> Comparison:
        return self._compare(WORD_CLASS, lambda tag: word_class(tag) in classes, "", name.start())

    def _compare(self, *parts: Any) -> Comparison:
        self.comparisons.append(Comparison(*parts))
        return self.comparisons[-1]
