"""Learning where to cut text, and cutting a stream of it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.classifier import Classifier, TrainingSet
from hmmtag.core.limits import MAX_TOKEN_CHARACTERS
from hmmtag.core.passage import Passage
from hmmtag.errors import DataError
from hmmtag.tokenize.learned.abbreviations import abbreviations_in
from hmmtag.tokenize.learned.gaps import GapModel, Gaps, Verdict

Tokens = Sequence[tuple[str, bool]]  # a sentence: each token, and whether a space follows it

_PENALTY = 0.03
_RARE_EXCEPTIONS = 0.0005
_MOST_TOKENS = 300_000  # more teach little, and take gigabytes
_BLOCK_CHARACTERS = 1 << 15
_LINE_END = r"(?:\r\n|\r(?!\n)|[\n\x85\u2028])"
_SPACE = r"[\s\u200b\ufeff]"
# Only a run of white space that is not one plain space can be a break.
_GAP = re.compile(rf"{_SPACE}(?:{_SPACE}+|(?<! ))")
_BREAK = re.compile(rf"{_LINE_END}[^\S\r\n\x85\u2028]*{_LINE_END}|\u2029|^{_SPACE}{{10000}}")
_LINE_BREAK = re.compile(rf"[\r\n\x85\u2028\u2029]|^{_SPACE}{{10000}}")
_OPEN_MARKUP = re.compile(r"(<[^<>\n]{0,502}|&#?\w{0,10})\Z")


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
        answers = at_offset[gaps.starts()]
        first_features, keys = gaps.feature_table(answers)
        values, repeats = np.ones(len(keys), dtype=np.float32), np.ones_like(answers)
        lessons = TrainingSet(first_features, keys, values, answers, repeats)
        joins = any(len(token.split()) > 1 for tokens in kept for token, _ in tokens)
        plain = answers[gaps.are_plain()]
        cuts = bool((plain != Verdict.CUT).sum() <= _RARE_EXCEPTIONS * len(plain))
        abbreviations = abbreviations_in([token for token, _ in tokens] for tokens in sentences)
        return cls(Classifier.fit(lessons, on_epoch, penalty=_PENALTY), joins, cuts, abbreviations)

    @cached_property
    def _judge(self) -> GapModel:
        return GapModel(self.classifier.compile(), self.abbreviations, self.cuts_plain_gaps)

    def splitter(self, by_line: bool) -> "LearnedSplitter":
        return LearnedSplitter(self._judge, by_line)

    def store(self, record: ModelRecord) -> None:
        self.classifier.store(record, "gaps")
        record.put_integers("joins_at_spaces", [self.joins_at_spaces])
        record.put_integers("cuts_plain_gaps", [self.cuts_plain_gaps])
        record.put_strings("abbreviations", self.abbreviations)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Tokeniser":
        classifier = Classifier.restore(record, "gaps", len(Verdict))
        require(len(classifier.class_tags) <= len(Verdict), "its tokeniser has too many answers")
        joins, cuts = (
            record.integers(name, length=1)[0] for name in ("joins_at_spaces", "cuts_plain_gaps")
        )
        return cls(classifier, bool(joins), bool(cuts), record.strings("abbreviations"))


class LearnedSplitter:
    """Splits a stream in bounded memory. Where the chunks are cut never changes the result."""

    def __init__(self, judge: GapModel, by_line: bool) -> None:
        self._judge, self._by_line = judge, by_line
        self._text, self._offset = "", 0  # the open sentence, after a little of the one before
        self._begin, self.line = 0, 1  # of the open sentence
        self._paragraph_start = True

    def feed(self, chunk: str, final: bool = False) -> Passage:
        passage = Passage()
        for start in range(0, len(chunk), _BLOCK_CHARACTERS):
            text, done = self._text + chunk[start : start + _BLOCK_CHARACTERS], 0
            for found in _GAP.finditer(text):
                if not (_LINE_BREAK if self._by_line else _BREAK).search(found[0]):
                    continue
                self._text, done = text[done : found.end()], found.end()
                self._cut(passage, final=True)
                self._paragraph_start = not self._by_line
            self._text = text[done:]
            self._cut(passage, final=False)
        if final:
            self._cut(passage, final=True)
        return passage

    def _cut(self, passage: Passage, final: bool) -> None:
        text, before = self._text, len(passage)
        if len(text) > MAX_TOKEN_CHARACTERS:
            raise DataError(
                f"the words after character {self._offset + self._begin:,} are over "
                f"{MAX_TOKEN_CHARACTERS:,} characters long. Is this text? If so, put spaces in it."
            )
        unfinished = None if final else _OPEN_MARKUP.search(text, max(len(text) - 503, self._begin))
        end = unfinished.start() if unfinished else len(text)
        places = Gaps(text[:end]).cut(
            self._judge, self._begin, final, self._offset, self.line, self._paragraph_start,
            self._by_line, passage,
        )  # fmt: skip
        if places is None and not final and not self._paragraph_start:
            return  # white space, which may yet become a blank line
        begin, dropped = places or (end, end)
        self.line += text.count("\n", self._begin, begin)
        self._text, self._offset, self._begin = (
            text[dropped:],
            self._offset + dropped,
            begin - dropped,
        )
        self._paragraph_start &= len(passage) == before
