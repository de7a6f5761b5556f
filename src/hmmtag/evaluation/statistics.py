"""How large, how varied and how ambiguous a tagged corpus is."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from hmmtag.errors import DataError
from hmmtag.io.reading import Corpus
from hmmtag.models.markov.trace import END, START
from hmmtag.types import TaggedSentence

Sentences = Iterable[Iterable[Sequence[str]]]

_EXAMPLES = 3


@dataclass(frozen=True)
class Ambiguity:
    """The words that have this many different tags."""

    tags: int
    types: int
    tokens: int
    examples: list[str]  # the commonest


@dataclass(frozen=True)
class Unknown:
    """What one corpus has and another lacks."""

    tokens: int
    token_rate: float
    types: int
    type_rate: float


@dataclass(frozen=True)
class CorpusStats:
    sentences: int
    tokens: int
    types: int  # different words
    types_seen_once: int
    ambiguous_types: int  # those with more than one tag
    ambiguous_tokens: int
    tag_counts: dict[str, int]  # the commonest first
    ambiguity: list[Ambiguity]
    _words: dict[str, dict[str, int]] = field(repr=False)
    _lowercase: bool = field(repr=False)

    @property
    def ambiguous_token_rate(self) -> float:
        return self.ambiguous_tokens / self.tokens

    def tags_of(self, word: str) -> dict[str, int]:
        """How often a word has each tag, the commonest first; empty if it never occurs."""
        return dict(self._words.get(word.lower() if self._lowercase else word, {}))

    def unknown_to(self, other: "CorpusStats") -> Unknown:
        """The words of this corpus that a tagger trained on the other would not have seen."""
        unseen = self._words.keys() - other._words  # noqa: SLF001
        counts = [sum(self._words[word].values()) for word in unseen]
        return Unknown(
            sum(counts), sum(counts) / self.tokens, len(counts), len(counts) / self.types
        )

    def to_dict(self) -> dict[str, Any]:
        """What `hmmtag stats --json` prints."""
        numbers = {name: value for name, value in vars(self).items() if type(value) is int}
        return {
            **numbers,
            "ambiguous_token_rate": self.ambiguous_token_rate,
            "tag_counts": self.tag_counts,
            "ambiguity": [asdict(row) for row in self.ambiguity],
        }


def corpus_stats(corpus: Sentences, *, lowercase: bool = False) -> CorpusStats:
    """Count sentences of (word, tag) pairs, which are read once. `lowercase` folds the words."""
    pairs, sentences = _count_pairs(corpus)
    words: dict[str, dict[str, int]] = defaultdict(dict)
    tags: Counter[str] = Counter()
    for (word, tag), count in pairs.items():
        counts = words[word.lower() if lowercase else word]
        counts[tag] = counts.get(tag, 0) + count
        tags[tag] += count
    totals = commonest_first({word: sum(counts.values()) for word, counts in words.items()})
    by_number_of_tags = defaultdict(list)
    for word in totals:
        by_number_of_tags[len(words[word])].append(word)
    ambiguity = [
        Ambiguity(number, len(group), sum(totals[word] for word in group), group[:_EXAMPLES])
        for number, group in sorted(by_number_of_tags.items())
    ]
    return CorpusStats(
        sentences=sentences,
        tokens=tags.total(),
        types=len(words),
        types_seen_once=sum(total == 1 for total in totals.values()),
        ambiguous_types=sum(row.types for row in ambiguity if row.tags > 1),
        ambiguous_tokens=sum(row.tokens for row in ambiguity if row.tags > 1),
        tag_counts=commonest_first(tags),
        ambiguity=ambiguity,
        _words={word: commonest_first(counts) for word, counts in words.items()},
        _lowercase=lowercase,
    )


def _count_pairs(corpus: Sentences) -> tuple[Counter[tuple[str, str]], int]:
    """Each (word, tag) with its count, and the number of sentences."""
    if isinstance(corpus, str | bytes | os.PathLike):
        raise TypeError("expected tagged sentences, not a path: use read_corpus(path)")
    pairs: Counter[Any] = Counter()
    sentences = 0
    for sentence in corpus:
        tokens = [tuple(pair) if type(pair) is list else pair for pair in sentence]
        pairs.update(tokens)
        sentences += bool(tokens)
    for pair in pairs:
        match pair:
            case [str(), str()]:
                continue
        raise TypeError(f"a sentence holds {pair!r:.60}, not a (word, tag) pair of strings")
    if not pairs:
        source = str(corpus) if isinstance(corpus, Corpus) else None
        raise DataError("no tagged words to count.", source)
    return pairs, sentences


def commonest_first(counts: dict[str, int]) -> dict[str, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


@dataclass
class TagCounts:
    followers: Counter[str] = field(default_factory=Counter)  # the end of a sentence among them
    words: Counter[str] = field(default_factory=Counter)

    def to_dict(self) -> dict[str, Any]:
        return {
            "count": self.followers.total(),
            "next_tags": commonest_first(self.followers),
            "words": commonest_first(self.words),
        }


def counting(
    sentences: Iterable[TaggedSentence], wanted: dict[str, TagCounts], lowercase: bool
) -> Iterator[TaggedSentence]:
    """Pass the sentences on, adding to the counts of the wanted tags. The start may be one."""
    for sentence in sentences:
        following = [*(tag for _, tag in sentence), END]
        if START in wanted:
            wanted[START].followers[following[0]] += 1
        for (word, tag), follower in zip(sentence, following[1:], strict=True):
            if tag in wanted:
                wanted[tag].followers[follower] += 1
                wanted[tag].words[word.lower() if lowercase else word] += 1
        yield sentence
