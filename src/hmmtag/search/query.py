"""A pattern that is fitted to the columns of a model or a corpus, and its matches in a block."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints, SparseRows
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.errors import notice, shown
from hmmtag.io.tagsets import likely_tags
from hmmtag.search.matcher import find_matches
from hmmtag.search.pattern import BARE_TAG, WORD_CLASS, Comparison, Pattern, fault
from hmmtag.search.values import Value

TAG_COLUMNS = ("tag", "upos", "xpos")
_PLAIN_NAMES = re.compile(r"[\w-]+(\|[\w-]+)*")


@dataclass
class Matches:
    block: Block
    firsts: Ints  # [matches] into the block's words
    ends: Ints
    lemmas: Strings | None = None  # [matches] with spaces between each one's

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def sentences(self) -> Ints:
        return self.block.sentence_of_word[self.firsts]

    @property
    def rows(self) -> Ints:
        return self.block.of_each_sentence("row")[self.sentences]

    def in_own_block(self) -> "Matches":
        """The same matches, in a block of just their sentences and those words' tags."""
        block, has_match = self.block, np.zeros(len(self.block), np.bool_)
        has_match[self.sentences] = True
        words = np.flatnonzero(has_match[block.sentence_of_word])
        part = block.take(np.flatnonzero(has_match))
        part.columns = {name: column.take(words) for name, column in block.columns.items()}
        firsts = words.searchsorted(self.firsts)
        return Matches(part, firsts, firsts + self.ends - self.firsts)

    def of_words(self, column: Strings) -> Strings:
        """[matches] each one's values of a column, with spaces between."""
        return column.joined(" ").runs(self.firsts, self.ends)

    def in_context(self, words: int) -> tuple[Strings, Strings, Strings]:
        """Left, match and right within the sentence, as written but with single spaces.

        They are spans of one text. A multiword token is never cut, and counts as one word.
        """
        block, sentences = self.block, self.sentences
        block.locate()
        starts_token = block.of_each_word("parts") > 0
        tokens = block.surfaces.take(np.flatnonzero(starts_token))
        tokens = tokens.joined(" ", tokens.starts != np.roll(tokens.ends, 1))
        before = np.append(0, np.cumsum(starts_token))  # [words + 1] how many tokens start before
        firsts, ends, limits = (
            before[self.firsts + 1] - 1,
            before[self.ends],
            before[block.first_words],
        )
        return (
            tokens.runs(np.maximum(firsts - words, limits[sentences]), firsts),
            tokens.runs(firsts, ends),
            tokens.runs(ends, np.minimum(ends + words, limits[sentences + 1])),
        )


class Query:
    """`columns` are those that there are. With `tags_of`, which gives a model's tags in a column,
    a tag that is not among them is an error. Threads may share a query."""

    def __init__(
        self,
        pattern: Pattern,
        columns: Collection[str],
        tags_of: Callable[[str], Collection[str]] | None = None,
        owner: str = "the model",
    ) -> None:
        self._pattern, self._owner = pattern, owner
        self._columns = {each: self._fit(each, columns, tags_of) for each in pattern.comparisons}
        self.needs = {name for names in self._columns.values() for name in names}
        numbers: dict[Any, int] = {}
        tests = [numbers.setdefault(test, len(numbers)) for test in pattern.words.tests[1:]]
        self._tests, self._test_of_position = [*numbers], np.array([0, *tests], np.intc)
        self._follow = SparseRows.of_sets(pattern.words.follow)

    def find(self, block: Block, columns: Mapping[str, Any]) -> Matches:
        """`columns` has those of the block that it `needs`, but for the words."""
        passes = np.empty((len(self._tests), block.word_count), np.uint8)
        for row, test in zip(passes, self._tests, strict=True):
            row[:] = self._passes(test, block, columns)
        return Matches(block, *find_matches(block, passes, self._test_of_position, self._follow))

    def _passes(self, test: Any, block: Block, columns: Mapping[str, Any]) -> Any:
        """[words], or one truth for them all."""
        if isinstance(test, Comparison):
            values = [
                block.forms if name == "word" else columns[name] for name in self._columns[test]
            ]
            return np.any([_accepted(each, test) for each in values], axis=0)
        operands = [self._passes(each, block, columns) for each in test.operands]
        if test.operator == "!":
            return ~operands[0]
        return (np.all if test.operator == "&" else np.any)(operands, axis=0)

    def _fit(
        self,
        test: Comparison,
        columns: Collection[str],
        tags_of: Callable[[str], Collection[str]] | None,
    ) -> list[str]:
        """The columns that a comparison looks at."""
        if test.column == BARE_TAG:
            names = [name for name in TAG_COLUMNS if name in columns]
        elif test.column == WORD_CLASS:
            names = ["upos" if "upos" in columns else "tag"]
        elif test.column in ("word", *columns):
            names = [test.column]
        else:
            cause = f"{self._owner} has no {test.column} column. For English, use the model en."
            raise fault(self._pattern.text, test.at, cause)
        if tags_of and test.column == "feats" and not any(map(test.accepts, tags_of("feats"))):
            notice(
                f"no word's features are just {shown(test.written)}. For a part, put .* around it."
            )
        if tags_of is None or names[0] not in TAG_COLUMNS:
            return names
        for name in names:  # the first will do, as a further column takes time to compute
            if any(map(test.accepts, tags := tags_of(name))):
                self._check_spelling(test, tags)
                return [name]
        raise self._no_such_tag(test, test.written, [tag for n in names for tag in tags_of(n)])

    def _check_spelling(self, test: Comparison, tags: Collection[str]) -> None:
        """A value that matches some tag may still hold a slip."""
        if test.written in tags and not test.accepts(test.written):
            itself = re.escape(test.written)
            notice(f'"{test.written}" is a regular expression. For that tag, write "{itself}".')
        if test.column != BARE_TAG and _PLAIN_NAMES.fullmatch(test.written):
            found = {tag.casefold() for tag in tags if test.accepts(tag)}
            for name in re.finditer(r"[^|]+", test.written):
                if name[0].casefold() not in found:
                    raise self._no_such_tag(test._replace(at=test.at + name.start()), name[0], tags)

    def _no_such_tag(self, test: Comparison, name: str, tags: Collection[str]) -> Exception:
        if test.column == WORD_CLASS:
            cause = f"noun-phrase needs Universal, Penn or Brown nouns, and {self._owner} has none."
            return fault(self._pattern.text, test.at, cause)
        where, advice = "", likely_tags(name, tags)
        if test.column in ("upos", "xpos"):
            where = f" in {test.column}"
        elif test.column == BARE_TAG and name.endswith("."):
            advice = f'A regular expression goes in quotes, as in [xpos="{name}*"].'
        elif test.column == BARE_TAG and re.fullmatch("(?i)noun.?phrases?|np", name):
            advice = "Did you mean noun-phrase?"
        elif test.column == BARE_TAG and name.islower():
            advice = f'A word goes in quotes, as in "{name}". {advice}'
        cause = f"{self._owner} has no tag {shown(name)}{where}. {advice}"
        return fault(self._pattern.text, test.at, cause)


def _accepted(column: Labels | Strings, test: Comparison) -> NDArray[np.bool_]:
    if isinstance(column, Labels):
        return np.array([*map(test.accepts, column.names)], np.bool_)[column.ids]
    assert isinstance(test.accepts, Value)
    return test.accepts.of_each(column)
