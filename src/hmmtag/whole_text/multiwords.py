"""Tokens that are several words: French du is de le, and Turkish evdeki is evde ki.

A token that training saw is split as it was there. If it was sometimes split and sometimes not, as
French des is, the tagger scores both readings. Any other token is split as most tokens with its
longest known ending were, or with its longest known start.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache

from hmmtag.archive import ModelRecord, require
from hmmtag.sentence import Sentence
from hmmtag.whole_text.edits import shared_start

Split = tuple[str, ...]  # a token's words, in lower case
Rule = tuple[int, Split]  # drop so many letters; add the first string, and the rest as words
Knows = Callable[[str], bool]

_RAREST_READING = 0.04  # of a token's sightings
_LONGEST_AFFIX = 8
_NEIGHBOURS = 3  # words each way, by which readings are judged
_REMEMBERED = 1 << 16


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
            seen[_plain(token)][tuple(map(_plain, words))] += 1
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
        backwards = {token[::-1]: _backwards(words) for token, words in usual.items()}
        return cls(
            {t: s for t, s in splits.items() if s}, _rules("$", usual) | _rules("^", backwards)
        )

    def expand(self, sentence: Sentence, knows: Knows, score: Callable[[list[str]], float]) -> None:
        """`knows` tells a word of the training text, and `score` how likely some words are."""
        found = [
            (at, readings)
            for at, token in enumerate(sentence.words)
            if (readings := self._readings(token, knows))
        ]
        if not found:
            return
        tokens, offsets = sentence.words, sentence.located()[1]
        words: list[str] = []
        starts: list[int] = []
        fused, done = {}, 0
        for at, readings in found:
            token = tokens[at]
            words += tokens[done:at]
            starts += offsets[done:at]
            before, after, done = (
                words[-_NEIGHBOURS:],
                tokens[at + 1 : at + 1 + _NEIGHBOURS],
                at + 1,
            )
            best = readings[0]
            if len(readings) > 1:
                best = max(readings, key=lambda own: score([*before, *own, *after]))
            if len(best) > 1:
                fused[len(words)] = token, len(best)
            words += best
            starts += [offsets[at]] * len(best)
        sentence.words, sentence.starts = words + tokens[done:], [*starts, *offsets[done:]]
        sentence.fused = fused

    @cached_property
    def _readings(self) -> Callable[[str, Knows], list[list[str]]]:
        return lru_cache(_REMEMBERED)(self._find_readings)

    def _find_readings(self, token: str, knows: Knows) -> list[list[str]]:
        plain = _plain(token)
        splits = self._splits.get(plain)
        if splits is None:
            if knows(token) or knows(token.lower()):
                return []
            split = self._by_rule("$", plain) or _backwards(self._by_rule("^", plain[::-1]))
            splits = [split] if split and len(token.split()) == 1 else []
        return [_cased_like(token, split) for split in splits]

    def _by_rule(self, mark: str, token: str) -> Split:
        for size in range(min(len(token) - 2, _LONGEST_AFFIX), 0, -1):
            if rule := self._rules.get(mark + token[-size:]):
                dropped, added = rule
                return (token[: len(token) - dropped] + added[0], *added[1:]) if added else ()
        return ()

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
        dropped = record.integers("dropped", length=len(rows), below=_LONGEST_AFFIX + 1).tolist()
        return cls(
            splits,
            {row[0]: (size, tuple(row[1:])) for row, size in zip(rows, dropped, strict=True)},
        )


def _plain(text: str) -> str:
    return text.replace("’", "'").replace("İ", "i").lower()


def _backwards(words: Split) -> Split:
    return tuple(word[::-1] for word in reversed(words))


def _cased_like(token: str, words: Split) -> list[str]:
    if len(words) == 1:
        return [token]
    # A word that stands in the token as it is keeps the token's own letters.
    plain, cased, at = _plain(token), [], 0
    for word in words:
        start = plain.find(word, at) if len(plain) == len(token) else -1
        if start >= 0:
            at = start + len(word)
        cased.append(
            token[start:at]
            if start >= 0
            else word.upper()
            if token.isupper() and len(token) > 1
            else word
        )
    if token[0].isupper():
        cased[0] = cased[0][0].upper() + cased[0][1:]
    return cased


def _rules(mark: str, splits: dict[str, Split]) -> dict[str, Rule]:
    """For each ending, what most of its tokens do, where that differs from the shorter endings."""
    whole: Rule = (0, ())
    votes: dict[str, Counter[Rule]] = defaultdict(Counter)
    for token, words in splits.items():
        stem = shared_start(token, words[0])
        rule = (len(token) - stem, (words[0][stem:], *words[1:])) if len(words) > 1 else whole
        for size in range(1, min(len(token) - 2, _LONGEST_AFFIX) + 1):
            votes[token[-size:]][rule if rule[0] <= size else whole] += 1
    rules: dict[str, Rule] = {}
    for ending in sorted(votes, key=len):
        keys = (mark + ending[at:] for at in range(1, len(ending)))
        shorter = next((rules[key] for key in keys if key in rules), whole)
        rule, count = votes[ending].most_common(1)[0]
        if rule != shorter and count >= votes[ending][shorter] + 2:
            rules[mark + ending] = rule
    return rules
