"""The counts that a textbook HMM's probabilities for one tag are made of."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from hmmtag.explanation.records import END, START
from hmmtag.types import TaggedSentence


@dataclass
class TagCounts:
    followers: Counter[str] = field(default_factory=Counter)  # the end of a sentence among them
    words: Counter[str] = field(default_factory=Counter)

    def to_dict(self) -> dict[str, Any]:
        return {
            "count": self.followers.total(),
            "next_tags": dict(ranked(self.followers)),
            "words": dict(ranked(self.words)),
        }


def ranked(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))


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
