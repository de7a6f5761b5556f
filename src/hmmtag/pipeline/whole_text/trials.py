"""Which parts of a model should learn from which other treebanks.

Treebanks of one language differ in their conventions, so more text may do harm. Each part is
trained on three quarters of the main treebank, with the other and without, and scored on the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, count, pairwise
from operator import eq

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.sentence import as_sentences
from hmmtag.core.spelling import space_between
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.whole_text.parts import Learner
from hmmtag.pipeline.whole_text.treebank import Treebank
from hmmtag.types import Progress

# The parts, each with the column that a treebank must have to teach it.
PARTS = {
    "tokeniser": "form",
    "tags": "upos",
    "xpos": "xpos",
    "features": "feats",
    "lemmas": "lemma",
}
_LONGEST_RUN = 20  # sentences that stay together, so that held-out text has real sentence ends
_MOST_WORDS = 160_000  # of the main treebank, for the trials to be quick
# Chance alone moves a tagger's accuracy by so much. It moves the few sentence ends far more, so
# there another treebank must remove a share of the errors before it is trusted.
_TAGGERS_NOISE = 0.001
_FEWER_WRONG_ENDS = 0.15

Scores = tuple[float, ...]  # from 0 to 1


def helpers(
    learner: Learner, others: Sequence[Treebank], progress: Progress
) -> dict[str, list[Treebank]]:
    """For each part that the main treebank has, the others that do it no harm. They are tried in
    turn, each beside those that were kept."""
    main, done = learner.main, count(1)
    chosen: dict[str, list[Treebank]] = {part: [] for part in PARTS if main.has(PARTS[part])}
    if not others:
        return chosen
    step = -(-main.size // _MOST_WORDS)
    taught, held_out = _split(_thinned(main, step))
    trial = _Trial(replace(learner, main=taught), held_out)
    conformed = [_thinned(other, step).in_the_manner_of(taught) for other in others]
    for part, kept in chosen.items():
        treebanks, best = [taught], None
        for other, sample in zip(others, conformed, strict=True):
            if can_teach(other, part):
                best = best or trial.scorer(part)(treebanks)
                scores = trial.scorer(part)([*treebanks, sample])
                if _does_no_harm(part, best, scores):
                    treebanks, best = [*treebanks, sample], scores
                    kept.append(other)
            progress("Trying the other treebanks", next(done), len(chosen) * len(others))
    return chosen


def can_teach(treebank: Treebank, part: str) -> bool:
    if part == "tokeniser":
        return any(sentence.tokens for sentence in treebank.sentences)
    return treebank.has(PARTS[part])


def _does_no_harm(part: str, without: Scores, scores: Scores) -> bool:
    if part == "tokeniser":
        (old_ends, old_words), (ends, words) = without, scores
        return words >= old_words and 1 - ends <= (1 - _FEWER_WRONG_ENDS) * (1 - old_ends)
    return scores[0] >= without[0] - (0 if part == "lemmas" else _TAGGERS_NOISE)


def _thinned(treebank: Treebank, step: int) -> Treebank:
    runs = enumerate(treebank.sentences)
    return treebank._replace(sentences=[own for at, own in runs if at // _LONGEST_RUN % step == 0])


def _split(main: Treebank) -> tuple[Treebank, Treebank]:
    """A treebank of one sentence is both taught and held out."""
    run = min(max(len(main.sentences) // 20, 1), _LONGEST_RUN)
    taught = [own for at, own in enumerate(main.sentences) if at // run % 4 != 1]
    held_out = [own for at, own in enumerate(main.sentences) if at // run % 4 == 1]
    return main._replace(sentences=taught), main._replace(sentences=held_out or taught)


class _Trial:
    def __init__(self, learner: Learner, held_out: Treebank) -> None:
        self._learner, self._held_out, self._rows = learner, held_out, [*held_out.words()]
        self._words = [[row.form for row in sentence.rows] for sentence in held_out.sentences]

    def scorer(self, part: str) -> Callable[[list[Treebank]], Scores]:
        column = "morph" if part == "features" else PARTS[part]
        own = {"tokeniser": self._tokeniser, "lemmas": self._lemmatiser}
        return own.get(part, lambda treebanks: self._tagger(treebanks, column))

    @cached_property
    def _upos(self) -> ContextualModel:
        return self._learner.tagger([self._learner.main], "upos")

    def _tagger(self, treebanks: list[Treebank], column: str) -> Scores:
        pipeline = Pipeline.of(self._learner.tagger(treebanks, column))
        given = pipeline.run_on_words(self._words).columns["tag"].tolist()
        return self._accuracy(given, column)

    def _lemmatiser(self, treebanks: list[Treebank]) -> Scores:
        tags = [Labels.of(row[at] for row in self._rows) for at in (1, 2, 3)]
        given = self._learner.lemmatiser(treebanks).of_block(Block(self._words), tags).tolist()
        return self._accuracy(given, "lemma")

    def _accuracy(self, given: list[str], column: str) -> Scores:
        return (sum(map(eq, given, (getattr(row, column) for row in self._rows))) / len(given),)

    def _tokeniser(self, treebanks: list[Treebank]) -> Scores:
        """The F1 of sentences, and of words."""
        tokeniser, expander = self._learner.tokeniser(treebanks)
        pipeline = Pipeline.of(self._upos, tokeniser=tokeniser, expander=expander)
        texts = [
            "".join(token.text + " " * token.space_after for token in sentence.tokens).strip()
            for sentence in self._held_out.sentences
        ]
        text = "".join(one + space_between(one, other) for one, other in pairwise([*texts, ""]))
        found = []
        for block in pipeline.run_on_text(text):
            for sentence in as_sentences(block):
                splits, at = [], 0
                while at < len(sentence.words):
                    token, size = (sentence.fused or {}).get(at, (sentence.words[at], 1))
                    splits.append((token, tuple(sentence.words[at : at + size])))
                    at += size
                found.append(splits)
        wanted = _placed([sentence.splits for sentence in self._held_out.sentences])
        return tuple(
            2 * len(right & given) / (len(right) + len(given))
            for right, given in zip(wanted, _placed(found), strict=True)
        )


def _placed(sentences: Sequence[Sequence[tuple[str, tuple[str, ...]]]]) -> list[set[object]]:
    """The sentences and the tokens with their words, each with its place among the letters."""
    tokens = [split for sentence in sentences for split in sentence]
    ends = [0, *accumulate(len("".join(token.split())) for token, _ in tokens)]
    bounds = [ends[at] for at in accumulate(map(len, sentences), initial=0)]
    words = ("\t".join(words).lower() for _, words in tokens)
    return [set(pairwise(bounds)), set(zip(ends, words, strict=False))]
