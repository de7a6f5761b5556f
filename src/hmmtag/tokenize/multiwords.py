"""Tokens that are several words: French du is de le, and Turkish evdeki is evde ki.

A token that training saw is split as it was there. If it was sometimes split and sometimes not, as
French des is, the tagger scores both readings. Any other token is split as most tokens with its
longest known ending were, or with its longest known start. Where held-out tokens show that it does
better, a segmenter is asked before those rules. Pronouns that a hyphen attaches come off first.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from os.path import commonprefix
from typing import Any, NamedTuple

from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.spelling import Spelling
from hmmtag.core.text import Memos
from hmmtag.tokenize.expansion import LONGEST_AFFIX, Expansion, SplitFilter
from hmmtag.tokenize.segmenter import Segmenter

Split = tuple[str, ...]  # a token's words, in lower case
Fused = tuple[str, Split]  # a token and its words, as they were written
Rule = tuple[int, Split]  # drop so many letters; add the first string, and the rest as words

_RAREST_READING = 0.04  # of a token's sightings
_FEWEST_SEGMENTED = 100  # distinct tokens, for a segmenter to be tried
_MOST_TRIED = 80_000  # tokens
_SPELLING = Spelling(directed_quotes=False)


class Clitics(NamedTuple):
    """For tokens such as ligo-te, and dir-te-ei, whose verb is direi."""

    pronouns: Sequence[str] = ()
    endings: Sequence[str] = ()  # of verbs, that may follow the pronouns

    def split(self, token: str) -> Split:
        verb, *attached = token.split("-")
        if attached[1:] and attached[-1] not in self.pronouns and attached[-1] in self.endings:
            verb += attached.pop()
        is_fused = len(verb) > 1 and attached and all(own in self.pronouns for own in attached)
        return (verb, *attached) if is_fused else ()


class Expander:
    def __init__(
        self,
        splits: dict[str, list[Split]],
        rules: dict[str, Rule],
        segmenter: Segmenter | None,
        clitics: Clitics,
    ) -> None:
        """`splits` has each token's readings. A rule's key is an ending after `$`, or a start,
        backwards, after `^`. A rule that adds nothing leaves the token whole."""
        self._splits, self._rules, self._segmenter = splits, rules, segmenter
        self._clitics = clitics

    @classmethod
    def learn(
        cls, tokens: Sequence[Fused], upos: Mapping[str, str], clitics: Clitics
    ) -> "Expander | None":
        """From every token and its words, and each word's usual upos. None if none is split."""
        if all(len(words) == 1 for _, words in tokens):
            return None
        upos = {plain(word): tag for word, tag in upos.items()}
        seen = _readings_of(tokens)
        if sum(len(words) > 1 for words in _spelled_out(seen)) < _FEWEST_SEGMENTED:
            return cls._of(seen, None, clitics)
        last = min(len(tokens), _MOST_TRIED)
        taught, held_out = (
            _readings_of(tokens[: last * 3 // 4]),
            _readings_of(tokens[last * 3 // 4 : last]),
        )
        trial = cls._of(taught, Segmenter.learn(_spelled_out(taught), upos), clitics)
        new = {token: counts for token, counts in held_out.items() if token not in taught}
        helps = trial.segmenter_gain(new) > 0
        return cls._of(seen, Segmenter.learn(_spelled_out(seen), upos) if helps else None, clitics)

    @classmethod
    def _of(
        cls, seen: Mapping[str, Counter[Split]], segmenter: Segmenter | None, clitics: Clitics
    ) -> "Expander":
        splits = {
            token: [
                words
                for words, count in counts.most_common(3)
                if count >= _RAREST_READING * counts.total()
            ]
            for token, counts in seen.items()
            if any(len(words) > 1 for words in counts)
        }
        usual = {token: counts.most_common(1)[0][0] for token, counts in seen.items()}
        mirrored = {token[::-1]: backwards(words) for token, words in usual.items()}
        rules = _rules("$", usual) | _rules("^", mirrored)
        return cls({token: own for token, own in splits.items() if own}, rules, segmenter, clitics)

    def segmenter_gain(self, tokens: Mapping[str, Counter[Split]]) -> int:
        """How many more of the new tokens are split rightly than by the rules alone."""
        return sum(
            counts[self._guess(token) or (token,)] - counts[self._by_rules(token) or (token,)]
            for token, counts in tokens.items()
        )

    def stage(self, lexicon: Lexicon) -> Callable[[Block, Any], None]:
        """What expands a block, given the HMM that judges readings. `lexicon` is the treebank's."""
        affixes = [key[0] + key[:0:-1] for key, rule in self._rules.items() if rule[1]]
        segmenting = self._segmenter.compiled if self._segmenter else None
        forms, has_clitics = lexicon.vocabulary.index_of_forms, bool(self._clitics.pronouns)
        tokens = SplitFilter(self._splits, affixes, forms, segmenting, has_clitics)
        readings = Memos(partial(self._readings, lexicon))
        return lambda block, model: Expansion(block, tokens, readings.own, model).run()

    def _readings(self, lexicon: Lexicon, token: str) -> str | None:
        """As `Expansion` takes them."""
        word, spelled, forms = _SPELLING.of_word(token), plain(token), lexicon.vocabulary
        splits = self._splits.get(spelled)
        if splits is None and word not in forms and word.lower() not in forms:
            split = self._guess(spelled)
            splits = [split] if split and len(token.split()) == 1 else None
        own = token if len(token) == len(word) else word
        readings = [
            _cased_like(own, spelled, split) if len(split) > 1 else [token]
            for split in splits or ()
        ]
        lines = ["\t".join([*words, "\n"]) for words in readings]
        return "".join(lines) or None

    def _guess(self, token: str) -> Split:
        """A new token's words, if it has several."""
        words = self._clitics.split(token)
        if not words and self._segmenter:
            words = self._segmenter.compiled.split(token)
        return words if len(words) > 1 else self._by_rules(token)

    def _by_rules(self, token: str) -> Split:
        return self._by_rule("$", token) or backwards(self._by_rule("^", token[::-1]))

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
        if self._clitics.pronouns:
            record.put_strings("clitics.pronouns", self._clitics.pronouns)
            record.put_strings("clitics.endings", self._clitics.endings)
        if self._segmenter:
            self._segmenter.store(record)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Expander":
        splits: dict[str, list[Split]] = {}
        for token, *words in (row.split("\t") for row in record.strings("splits")):
            require(words and all(words), "a token has no words")
            splits.setdefault(token, []).append(tuple(words))
        rows = [row.split("\t") for row in record.strings("rules")]
        dropped = record.integers("dropped", length=len(rows), below=LONGEST_AFFIX + 1).tolist()
        lists = Clitics._fields if record.only("clitics").arrays else ()
        return cls(
            splits,
            {row[0]: (size, tuple(row[1:])) for row, size in zip(rows, dropped, strict=True)},
            Segmenter.restore(record),
            Clitics(*(record.strings(f"clitics.{name}") for name in lists)),
        )


def plain(text: str) -> str:
    return (text if text.isascii() else _SPELLING.of_word(text)).replace("İ", "i").lower()


def _readings_of(tokens: Iterable[Fused]) -> dict[str, Counter[Split]]:
    seen: dict[str, Counter[Split]] = defaultdict(Counter)
    for (token, words), count in Counter(tokens).items():
        seen[plain(token)][tuple(map(plain, words))] += count
    return seen


def _spelled_out(seen: Mapping[str, Iterable[Split]]) -> list[Split]:
    """The readings whose words are just the token's letters."""
    return [words for token in seen for words in seen[token] if "".join(words) == token]


def backwards(words: Split) -> Split:
    return tuple(word[::-1] for word in reversed(words))


def _cased_like(token: str, spelled: str, words: Split) -> list[str]:
    """A word that stands in the token as it is keeps the token's own letters."""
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
