"""Tokens that are several words: French du is de le, and Turkish evdeki is evde ki.

A token that training saw is split as it was there. If it was sometimes split and sometimes not, as
French des is, the tagger scores both readings. Any other token is split as most tokens with its
longest known ending were, or with its longest known start.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from os.path import commonprefix
from typing import Any

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.text import Memos
from hmmtag.tokenize.expansion import LONGEST_AFFIX, Expansion, SplitFilter

Split = tuple[str, ...]  # a token's words, in lower case
Rule = tuple[int, Split]  # drop so many letters; add the first string, and the rest as words

_RAREST_READING = 0.04  # of a token's sightings


class Expander:
    def __init__(self, splits: dict[str, list[Split]], rules: dict[str, Rule]) -> None:
        """`splits` has each token's readings. A rule's key is an ending after `$`, or a start,
        backwards, after `^`. A rule that adds nothing leaves the token whole."""
        self._splits, self._rules = splits, rules

    @classmethod
    def learn(cls, tokens: Iterable[tuple[str, Sequence[str]]]) -> "Expander | None":
        """From every token and its words. None if none is split."""
        seen: dict[str, Counter[Split]] = defaultdict(Counter)
        for token, words in tokens:
            seen[plain(token)][tuple(map(plain, words))] += 1
        splits = {
            token: [
                words
                for words, count in counts.most_common(3)
                if count >= _RAREST_READING * counts.total()
            ]
            for token, counts in seen.items()
            if any(len(words) > 1 for words in counts)
        }
        if not splits:
            return None
        usual = {token: counts.most_common(1)[0][0] for token, counts in seen.items()}
        mirrored = {token[::-1]: backwards(words) for token, words in usual.items()}
        return cls(
            {t: s for t, s in splits.items() if s}, _rules("$", usual) | _rules("^", mirrored)
        )

    def stage(self, lexicon: Lexicon) -> Callable[[Block, Any], None]:
        """What expands a block, given the HMM that judges readings. `lexicon` is the treebank's."""
        affixes = [key[0] + key[:0:-1] for key, rule in self._rules.items() if rule[1]]
        tokens = SplitFilter(self._splits, affixes, lexicon.index)
        readings = Memos(partial(self._readings, lexicon))
        return lambda block, model: Expansion(block, tokens, readings.own, model).run()

    def _readings(self, lexicon: Lexicon, token: str) -> str | None:
        """As `Expansion` takes them."""
        spelled, forms = plain(token), lexicon.form_ids
        splits = self._splits.get(spelled)
        if splits is None and token not in forms and token.lower() not in forms:
            split = self._by_rule("$", spelled) or backwards(self._by_rule("^", spelled[::-1]))
            splits = [split] if split and len(token.split()) == 1 else None
        lines = ["\t".join([*_cased_like(token, spelled, split), "\n"]) for split in splits or ()]
        return "".join(lines) or None

    def _by_rule(self, mark: str, token: str) -> Split:
        """The words that the longest known ending gives, if any."""
        keys = (mark + token[-size:] for size in range(min(len(token) - 2, LONGEST_AFFIX), 0, -1))
        dropped, added = next((self._rules[key] for key in keys if key in self._rules), (0, ()))
        return (token[: len(token) - dropped] + added[0], *added[1:]) if added else ()

    def store(self, record: ModelRecord) -> None:
        readings = [(token, *words) for token, splits in self._splits.items() for words in splits]
        record.put_strings("splits", ["\t".join(row) for row in readings])
        record.put_strings(
            "rules", ["\t".join((key, *rule[1])) for key, rule in self._rules.items()]
        )
        record.put_integers("dropped", [rule[0] for rule in self._rules.values()])

    @classmethod
    def restore(cls, record: ModelRecord) -> "Expander":
        splits: dict[str, list[Split]] = {}
        for token, *words in (row.split("\t") for row in record.strings("splits")):
            require(words and all(words), "a token has no words")
            splits.setdefault(token, []).append(tuple(words))
        rows = [row.split("\t") for row in record.strings("rules")]
        dropped = record.integers("dropped", length=len(rows), below=LONGEST_AFFIX + 1).tolist()
        return cls(
            splits,
            {row[0]: (size, tuple(row[1:])) for row, size in zip(rows, dropped, strict=True)},
        )


def plain(text: str) -> str:
    return text.replace("’", "'").replace("İ", "i").lower()


def backwards(words: Split) -> Split:
    return tuple(word[::-1] for word in reversed(words))


def _cased_like(token: str, spelled: str, words: Split) -> list[str]:
    """A word that stands in the token as it is keeps the token's own letters."""
    if len(words) == 1:
        return [token]
    cased, at = [], 0
    for word in words:
        start = spelled.find(word, at) if len(spelled) == len(token) else -1
        if start >= 0:
            at = start + len(word)
            cased.append(token[start:at])
        else:
            cased.append(word.upper() if len(token) > 1 and token.isupper() else word)
    if token[0].isupper():
        cased[0] = cased[0][:1].upper() + cased[0][1:]
    return cased


def _rules(mark: str, splits: dict[str, Split]) -> dict[str, Rule]:
    """For each ending, what most of its tokens do, where that differs from the shorter endings."""
    whole: Rule = (0, ())
    votes: dict[str, Counter[Rule]] = defaultdict(Counter)
    for token, words in splits.items():
        stem = len(commonprefix([token, words[0]]))  # noqa: RUF071
        rule = (len(token) - stem, (words[0][stem:], *words[1:])) if len(words) > 1 else whole
        for size in range(1, min(len(token) - 2, LONGEST_AFFIX) + 1):
            votes[token[-size:]][rule if rule[0] <= size else whole] += 1
    rules: dict[str, Rule] = {}
    for ending in sorted(votes, key=len):
        keys = (mark + ending[at:] for at in range(1, len(ending)))
        shorter = next((rules[key] for key in keys if key in rules), whole)
        rule, count = votes[ending].most_common(1)[0]
        if rule != shorter and count >= votes[ending][shorter] + 2:
            rules[mark + ending] = rule
    return rules
