"""Tokens that are several words: French du is de le, and Turkish evdeki is evde ki.

A token that training saw is split as it was there. If it was sometimes split and sometimes not, as
French des is, the tagger scores both readings. Any other token is split as most tokens with its
longest known ending were, or with its longest known start.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.sentence import Sentence
from hmmtag.models.whole_text.edits import shared_start
from hmmtag.models.whole_text.readings import LONGEST_AFFIX, Readings, backwards, plain

Split = tuple[str, ...]  # a token's words, in lower case
Rule = tuple[int, Split]  # drop so many letters; add the first string, and the rest as words

_RAREST_READING = 0.04  # of a token's sightings
_NEIGHBOURS = 3  # words each way, by which readings are judged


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

    def readings(self, forms: Mapping[str, int]) -> Readings:
        return Readings(self._splits, self._rules, forms)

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


def expand(sentence: Sentence, readings: Readings, score: Callable[[list[str]], float]) -> None:
    """Replace the multiword tokens by their words. `score` says how likely some words are."""
    tokens = sentence.words
    if not (found := readings.find(tokens)):
        return
    offsets = sentence.located()[1]
    words: list[str] = []
    starts: list[int] = []
    fused, done = {}, 0
    for at, choices in found:
        words += tokens[done:at]
        starts += offsets[done:at]
        best, done = choices[0], at + 1
        if len(choices) > 1:
            before, after = words[-_NEIGHBOURS:], tokens[done : done + _NEIGHBOURS]
            best = max(choices, key=lambda own: score([*before, *own, *after]))
        if len(best) > 1:
            fused[len(words)] = tokens[at], len(best)
        words += best
        starts += [offsets[at]] * len(best)
    sentence.words, sentence.starts = words + tokens[done:], [*starts, *offsets[done:]]
    sentence.fused = fused


def _rules(mark: str, splits: dict[str, Split]) -> dict[str, Rule]:
    """For each ending, what most of its tokens do, where that differs from the shorter endings."""
    whole: Rule = (0, ())
    votes: dict[str, Counter[Rule]] = defaultdict(Counter)
    for token, words in splits.items():
        stem = shared_start(token, words[0])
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
