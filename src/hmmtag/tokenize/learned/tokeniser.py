"""Learning where to cut text."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.classifier import Classifier, TrainingSet
from hmmtag.core.index import Index
from hmmtag.core.logistic import Logistic
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.spelling import composed, space_between
from hmmtag.core.text import Memos
from hmmtag.tokenize.learned.cuts import LearnedSplitter
from hmmtag.tokenize.learned.gaps import FINITE, LOWER_CASE, Gaps, Verdict

_PENALTY = 0.03
_DROPOUT, _LETTER_DROPOUT = 0.5, 0.25  # where letters are cut, exact spellings matter more
_RARE_EXCEPTIONS = 0.0005
_RARE_CUTS = 0.01  # between two letters, for each token
_MOST_TOKENS = 120_000  # more teach little, and take gigabytes
_MADE_UP = 1  # a feature's key
_MADE_UP_ENDS = 3  # for each sentence that really has no stop
_CLOSING, _OPENING = ",.;:!?)]}»”…", "([{«“¿¡"


class GoldToken(NamedTuple):
    """A token as the treebank has it."""

    text: str
    space_after: bool
    upos: str  # of its first word
    is_finite: bool


Tokens = Sequence[GoldToken]


@dataclass(frozen=True)
class Tokeniser:
    classifier: Classifier
    joins_at_spaces: bool  # its treebank has words with spaces in them
    cuts_plain_gaps: bool  # there, a space between lower-case letters just about always parts words
    cuts_letters: bool  # there, words often meet without a space
    abbreviations: list[str]
    word_keys: NDArray[np.uint64]
    word_classes: Ints
    # Pronouns that are tokens with their hyphen (-les), and words that only seem to end in one.
    clitics: Sequence[str] = ()

    @classmethod
    def learn(
        cls, sentences: Sequence[Tokens], clitics: Sequence[str], on_epoch: Callable[[], None]
    ) -> "Tokeniser":
        # Runs of sentences are kept, so that their ends are real ones.
        step = -(-sum(map(len, sentences)) // _MOST_TOKENS)
        kept = [tokens for at, tokens in enumerate(sentences) if at // 20 % step == 0]
        pairs = [pair for tokens in kept for pair in pairwise(tokens)]
        cuts_letters = sum(map(_meet_in_a_run, pairs)) > _RARE_CUTS * len(pairs)
        kept *= 2 if len(kept) == 1 else 1
        text, at_offset = _running_text(kept + _without_stops(kept), _spaces_marks(pairs))
        word_keys, word_classes = _word_classes(sentences, Gaps(cuts_letters, _index([], [])))
        gaps = Gaps(cuts_letters, _index(word_keys, word_classes))
        gaps.read(text)
        first_features, keys, answers, is_plain = gaps.examples(at_offset)
        real = int(np.cumsum(answers == Verdict.END).searchsorted(len(kept)))
        # A feature of the made-up examples alone takes the blame for their surplus of ends.
        keys = np.insert(keys, first_features[real:-1], _MADE_UP)
        first_features[real:] += np.arange(len(first_features) - real)
        values, repeats = np.ones(len(keys), dtype=np.float32), np.ones_like(answers)
        examples = TrainingSet(first_features, keys, values, answers, repeats)
        plain = answers[:real][is_plain[:real] > 0]
        dropout = _LETTER_DROPOUT if cuts_letters else _DROPOUT
        endings = tuple(clitics)
        texts = {token.text.lower() for tokens in sentences for token in tokens}
        lookalikes = sorted(text for text in texts if text.endswith(endings) and text[0] != "-")
        return cls(
            Classifier.fit(examples, on_epoch, penalty=_PENALTY, dropout=dropout),
            any(len(token.text.split()) > 1 for tokens in kept for token in tokens),
            bool((plain != Verdict.CUT).sum() <= _RARE_EXCEPTIONS * len(plain)),
            cuts_letters,
            abbreviations_in([token.text for token in tokens] for tokens in sentences),
            word_keys,
            word_classes,
            [*clitics, *lookalikes],
        )

    @cached_property
    def _tables(self) -> tuple[Logistic, Index, Index, Index]:
        classes = _index(self.word_keys, self.word_classes)
        key_of = Gaps(self.cuts_letters, classes).key_of_word
        abbreviations = _index([*map(key_of, self.abbreviations)], [0] * len(self.abbreviations))
        is_clitic = [text.startswith("-") for text in self.clitics]
        clitics = _index([*map(key_of, self.clitics)], is_clitic)
        return self.classifier.compile(), abbreviations, clitics, classes

    def splitter(self, by_line: bool, hyphens: Memos) -> LearnedSplitter:
        classifier, abbreviations, clitics, classes = self._tables
        gaps = Gaps(self.cuts_letters, classes)
        return LearnedSplitter(
            classifier, abbreviations, clitics, self.cuts_plain_gaps, gaps, by_line, hyphens
        )

    def store(self, record: ModelRecord) -> None:
        self.classifier.store(record, "gaps")
        for name in ("joins_at_spaces", "cuts_plain_gaps", "cuts_letters"):
            record.put_integers(name, [getattr(self, name)])
        record.put_strings("abbreviations", self.abbreviations)
        if self.clitics:
            record.put_strings("clitics", self.clitics)
        record.arrays["word_keys"] = self.word_keys
        record.put_integers("word_classes", self.word_classes)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Tokeniser":
        def flag(name: str) -> bool:
            return bool(record.integers(name, length=1)[0])

        classifier = Classifier.restore(record, "gaps", len(Verdict))
        answers = len(classifier.class_tags) + len(classifier.attributes) * len(Verdict)
        require(answers <= len(Verdict), "its tokeniser has too many answers")
        cuts_letters, keys, classes = True, np.zeros(0, np.uint64), np.zeros(0, np.int64)
        if record.version > 2:
            cuts_letters, keys = flag("cuts_letters"), record.array("word_keys", "u")
            classes = record.integers("word_classes", length=len(keys), below=2 * LOWER_CASE)
        flags = flag("joins_at_spaces"), flag("cuts_plain_gaps"), cuts_letters
        abbreviations = record.strings("abbreviations")
        clitics = record.strings("clitics") if record.only("clitics").arrays else ()
        return cls(classifier, *flags, abbreviations, keys.astype(np.uint64), classes, clitics)


def _index(keys: Sequence[int] | NDArray[np.uint64], values: Sequence[int] | Ints) -> Index:
    return Index(np.array(keys, np.uint64), *[np.array(values, np.int64)] * 2)


def _meet_in_a_run(pair: tuple[GoldToken, GoldToken]) -> bool:
    left, right = pair
    return (
        not left.space_after
        and right.text[0].isalpha()
        and right.text[0] > "\u058f"
        and (left.text[-1] > "\u058f" and not unicodedata.category(left.text[-1]).startswith("P"))
    )


def _spaces_marks(pairs: list[tuple[GoldToken, GoldToken]]) -> bool:
    """Whether a treebank writes a space before its commas and periods, as nobody types."""
    spaced = [left.space_after for left, right in pairs if right.text in (",", ".")]
    return 3 * sum(spaced) > len(spaced)


def _without_stops(sentences: Sequence[Tokens]) -> list[Tokens]:
    """More sentences that end without a stop, as headlines and queries do, if any do.

    They are too few to teach which words end a sentence and which begin one, but the others show
    that too once their stops are gone. A name or a quote begins too much else to be a sign.
    """
    bare = [
        tokens[:-1]
        for tokens in sentences
        if tokens[1:] and tokens[-1].text in ".?!。" and tokens[0].upos not in ("PROPN", "PUNCT")
    ]
    wanted = _MADE_UP_ENDS * sum(tokens[-1].text[-1].isalnum() for tokens in sentences)
    return [bare[at] for at in np.random.RandomState(0).permutation(len(bare))[:wanted]]


def _running_text(sentences: Sequence[Tokens], spaces_marks: bool) -> tuple[str, Ints]:
    """The text, and the verdict before each of its characters."""
    parts, starts, verdicts, size = [], [], [], 0
    for number, tokens in enumerate(sentences):
        is_quoted, retyped = False, spaces_marks and number % 2
        for index, token in enumerate(tokens):
            text, is_quoted = _in_normal_form(token.text), is_quoted ^ (token.text == '"')
            if index + 1 == len(tokens):
                following = sentences[(number + 1) % len(sentences)][0].text
                # In a script without spaces, a text may still have one between sentences.
                space = space_between(text, following) or " " * (number % 4 == 0)
            else:
                following = tokens[index + 1].text
                is_glued = (
                    following[0] in _CLOSING
                    or text in _OPENING
                    or (is_quoted and '"' in (text, following))
                )
                space = " " * (token.space_after and not (retyped and is_glued))
            starts.append(size)
            verdicts.append(Verdict.CUT if index else Verdict.END)
            parts.append(text + space)
            size += len(parts[-1])
    at_offset = np.full(size + 4, Verdict.JOIN, dtype=np.int64)
    at_offset[starts], at_offset[size:] = verdicts, Verdict.CUT
    return "".join(parts) + " . .", at_offset  # so that even one word has gaps


def _in_normal_form(token: str) -> str:
    return token if token.isascii() else composed(token.replace("\u00ad", "")) or token


def _word_classes(sentences: Sequence[Tokens], gaps: Gaps) -> tuple[NDArray[np.uint64], Ints]:
    """Words seen once get none, so that training meets unknown words too."""
    uses = Counter(token for tokens in sentences for token in tokens)
    numbers = {upos: at % FINITE for at, upos in enumerate(sorted({t.upos for t in uses}), 1)}
    classes: dict[int, Counter[int]] = defaultdict(Counter)
    lower_case = set()
    for token, count in uses.items():
        if (key := gaps.key_of_piece(_in_normal_form(token.text))) is not None:
            classes[key][numbers[token.upos] + FINITE * token.is_finite] += count
            lower_case.update([key] * token.text.islower())
    usual = {
        key: counts.most_common(1)[0][0] + LOWER_CASE * (key in lower_case)
        for key, counts in classes.items()
        if counts.total() > 1
    }
    return np.array([*usual], np.uint64), np.array([*usual.values()], np.int64)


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
