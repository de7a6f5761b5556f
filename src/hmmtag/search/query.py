"""A pattern that is fitted to the columns of a model or a corpus, and its matches in a block."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import SparseRows
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.errors import USE_EN, OptionError, notice, shown
from hmmtag.io.tagsets import find_tag, likely_tags, word_class
from hmmtag.search.automaton import END
from hmmtag.search.matcher import find_matches, find_positions
from hmmtag.search.matches import Key, Matches
from hmmtag.search.pattern import BARE_TAG, Comparison, Edge, Pattern, Role, fault
from hmmtag.search.phrases import NOUNS, PAST_PARTICIPLE, Roles
from hmmtag.search.values import Value

TAG_COLUMNS = ("tag", "upos", "xpos")
_PLAIN_NAMES = re.compile(r"[\w-]+(\|[\w-]+)*")

TagsOf = Callable[[str], Collection[str]]


class Query:
    """`columns` are those that there are, and `keys` what the matches will be counted by. With
    `tags_of`, which gives a model's tags in a column, a tag that is not among them is an error.

    Threads may share a query.
    """

    def __init__(
        self,
        pattern: Pattern,
        columns: Collection[str],
        tags_of: TagsOf | None = None,
        owner: str = "the model",
        keys: Sequence[Key] = (),
        adjectives_follow: bool = False,
    ) -> None:
        self._pattern, self._owner, self._adjectives_follow = pattern, owner, adjectives_follow
        self._known, self._tags_of = columns, tags_of
        self._columns = {each: self._fit(each) for each in pattern.comparisons}
        self.needs = {name for names in self._columns.values() for name in names}
        for key in keys:
            if key.column not in ("word", *columns):
                raise OptionError(f"{owner} has no {key.column} column to count by. {USE_EN}")
            self.needs.add(key.column)
        # A phrase must not depend on which further columns happen to be there.
        self._phrase_columns = {"tag", "upos"}
        if pattern.phrase_at is not None:
            self.needs.update(further := self._fit_phrases(pattern.phrase_at))
            self._phrase_columns.update(further)
        self._compile()

    def _compile(self) -> None:
        """Two more positions, which no word passes, stand for all the <s> and all the </s>."""
        words = self._pattern.words
        numbers: dict[Any, int] = {None: 0}
        tests = [None if isinstance(test, Edge) else test for test in words.tests] + [None, None]
        self._test_of_position = np.array(
            [numbers.setdefault(test, len(numbers)) for test in tests], np.intc
        )
        self._tests = [*numbers][1:]
        edges = {at: test.is_start for at, test in enumerate(words.tests) if isinstance(test, Edge)}
        opening = words.follow[END].union(*(words.follow[at] for at in edges if edges[at]))
        closing = len(tests) - 1
        self._follow = SparseRows.of_sets(
            {closing if edges.get(at) is False else at for at in own}
            for own in (*words.follow, opening, ())
        )
        self._positions = {
            label: np.isin(range(len(tests)), [*words.labelled.get(label, ())])
            for label in self._pattern.labels
        }

    def find(self, block: Block, columns: Mapping[str, Any]) -> Matches:
        """`columns` has those of the block that it `needs`, but for the words."""
        used = {name: own for name, own in columns.items() if name in self._phrase_columns}
        roles = Roles(block, used, self._adjectives_follow)
        passes = np.zeros((len(self._tests) + 1, block.word_count), np.uint8)
        for row, test in zip(passes[1:], self._tests, strict=True):
            row[:] = self._passes(test, block, columns, roles)
        automaton = block, passes, self._test_of_position, self._follow
        firsts, ends = find_matches(*automaton)
        labels = {}
        if self._positions:
            positions = find_positions(*automaton, firsts, ends)
            labels = {label: own[positions] for label, own in self._positions.items()}
        are_phrases = self._pattern.phrase_at is not None
        return Matches(block, columns, firsts, ends, labels, roles, are_phrases)

    def _fit_phrases(self, at: int) -> list[str]:
        """The further column that tells a participle, if there is one."""
        names, tags_of = [name for name in ("xpos", "feats") if name in self._known], self._tags_of
        if tags_of is None:
            return names
        if not any(
            word_class(tag) in NOUNS for tag in tags_of("upos" if "upos" in self._known else "tag")
        ):
            cause = f"noun-phrase needs Universal, Penn or Brown nouns, and {self._owner} has none."
            raise fault(self._pattern.text, at, cause)
        return [name for name in names if any(map(PAST_PARTICIPLE.match, tags_of(name)))][:1]

    def _passes(self, test: Any, block: Block, columns: Mapping[str, Any], roles: Roles) -> Any:
        """[words], or one truth for them all."""
        if isinstance(test, Role):
            return getattr(roles, test.name)
        if isinstance(test, Comparison):
            values = [
                block.forms if name == "word" else columns[name] for name in self._columns[test]
            ]
            return np.any([_accepted(each, test) for each in values], axis=0)
        operands = [self._passes(each, block, columns, roles) for each in test.operands]
        if test.operator == "!":
            return ~operands[0]
        return (np.all if test.operator == "&" else np.any)(operands, axis=0)

    def _fit(self, test: Comparison) -> list[str]:
        """The columns that a comparison looks at."""
        columns, tags_of = self._known, self._tags_of
        if test.column == BARE_TAG:
            names = [name for name in TAG_COLUMNS if name in columns]
        elif test.column in ("word", *columns):
            names = [test.column]
        else:
            cause = f"{self._owner} has no {test.column} column. {USE_EN}"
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
                self._check_column(test, tags)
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

    def _check_column(self, test: Comparison, tags: Collection[str]) -> None:
        """Elsewhere, tag="N.*" is the usual query for nouns. Among Universal tags it is not."""
        found = [*filter(test.accepts, tags)]
        if self._is_for_xpos(test) and len(found) < len(tags):
            notice(
                f'tag is upos here, so "{test.written}" matches {", ".join(found[:6])}. For the '
                f'finer tags, write xpos="{test.written}".'
            )

    def _is_for_xpos(self, test: Comparison) -> bool:
        """Whether a test of the model's own tags suits xpos, and those are other tags."""
        if not (self._tags_of and test.column == "tag" and "xpos" in self._known):
            return False
        own, finer = self._tags_of("tag"), self._tags_of("xpos")
        others = [tag for tag in finer if tag not in own and test.accepts(tag)]
        return len(others) > any(map(test.accepts, own))

    def _no_such_tag(self, test: Comparison, name: str, tags: Collection[str]) -> Exception:
        where, advice = "", likely_tags(name, tags)
        if test.column in ("upos", "xpos"):
            where = f" in {test.column}"
        elif self._is_for_xpos(test):
            advice = f'For the finer tags, write xpos="{test.written}".'
        elif "upos" not in self._known and find_tag("universal", name) and name.isupper():
            advice = f"{advice} {USE_EN}"
        elif test.column == BARE_TAG and ":" in name[1:-1]:
            advice = "A label is in lower case, as in a:ADJ."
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
