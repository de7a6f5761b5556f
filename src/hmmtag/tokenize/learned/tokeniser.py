"""Learning where to cut text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.classifier import Classifier, TrainingSet
from hmmtag.core.index import Index
from hmmtag.core.logistic import Logistic
from hmmtag.tokenize.learned.cuts import LearnedSplitter
from hmmtag.tokenize.learned.gaps import Gaps, Verdict, index_of_words

Tokens = Sequence[tuple[str, bool]]  # a sentence: each token, and whether a space follows it

_PENALTY = 0.03
_RARE_EXCEPTIONS = 0.0005
_MOST_TOKENS = 300_000  # more teach little, and take gigabytes


@dataclass(frozen=True)
class Tokeniser:
    classifier: Classifier
    joins_at_spaces: bool  # its treebank has words with spaces in them
    cuts_plain_gaps: bool  # there, a space between lower-case letters just about always parts words
    abbreviations: list[str]

    @classmethod
    def learn(cls, sentences: Sequence[Tokens], on_epoch: Callable[[], None]) -> "Tokeniser":
        # Runs of sentences are kept, so that their ends are real ones.
        step = -(-sum(map(len, sentences)) // _MOST_TOKENS)
        parts, starts, verdicts, size = [], [], [], 0
        kept = [tokens for at, tokens in enumerate(sentences) if at // 20 % step == 0]
        for number, tokens in enumerate(kept * (2 if len(kept) == 1 else 1)):
            for index, (token, space_after) in enumerate(tokens):
                starts.append(size)
                verdicts.append(Verdict.CUT if index else Verdict.END)
                # In a script without spaces, a text may still have one between sentences.
                parts.append(
                    token + " " * (space_after or (index + 1 == len(tokens) and number % 2))
                )
                size += len(parts[-1])
        gaps = Gaps("".join(parts) + " . .")  # so that even one word has gaps
        at_offset = np.full(size + 4, Verdict.JOIN, dtype=np.int64)
        at_offset[starts], at_offset[size:] = verdicts, Verdict.CUT
        first_features, keys, answers, is_plain = gaps.examples(at_offset)
        values, repeats = np.ones(len(keys), dtype=np.float32), np.ones_like(answers)
        examples = TrainingSet(first_features, keys, values, answers, repeats)
        joins = any(len(token.split()) > 1 for tokens in kept for token, _ in tokens)
        plain = answers[is_plain > 0]
        cuts = bool((plain != Verdict.CUT).sum() <= _RARE_EXCEPTIONS * len(plain))
        abbreviations = abbreviations_in([token for token, _ in tokens] for tokens in sentences)
        return cls(Classifier.fit(examples, on_epoch, penalty=_PENALTY), joins, cuts, abbreviations)

    @cached_property
    def _tables(self) -> tuple[Logistic, Index]:
        return self.classifier.compile(), index_of_words(self.abbreviations)

    def splitter(self, by_line: bool) -> LearnedSplitter:
        return LearnedSplitter(*self._tables, self.cuts_plain_gaps, by_line)

    def store(self, record: ModelRecord) -> None:
        self.classifier.store(record, "gaps")
        record.put_integers("joins_at_spaces", [self.joins_at_spaces])
        record.put_integers("cuts_plain_gaps", [self.cuts_plain_gaps])
        record.put_strings("abbreviations", self.abbreviations)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Tokeniser":
        classifier = Classifier.restore(record, "gaps", len(Verdict))
        answers = len(classifier.class_tags) + len(classifier.attributes) * len(Verdict)
        require(answers <= len(Verdict), "its tokeniser has too many answers")
        joins, cuts = (
            record.integers(name, length=1)[0] for name in ("joins_at_spaces", "cuts_plain_gaps")
        )
        return cls(classifier, bool(joins), bool(cuts), record.strings("abbreviations"))


def abbreviations_in(sentences: Iterable[Sequence[str]]) -> list[str]:
    """Tokens that end in a period, never end a sentence, and never have that period cut off.
    One sighting of such an abbreviation is too few for a classifier to trust."""
    inside: set[str] = set()
    doubted: set[str] = set()
    for tokens in sentences:
        whole = [token.lower() for token in tokens]
        # "EE. UU." counts both whole and in parts, since a sentence may end at neither period.
        for words in (whole, [part for token in whole for part in token.split()]):
            inside.update(word for word in words[:-1] if word.endswith(".") and word[0].isalpha())
            doubted.update(words[-1:], (f"{one}." for one, stop in pairwise(words) if stop == "."))
    return sorted(inside - doubted)
