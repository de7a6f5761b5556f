"""Learning each part of a whole-text model. Each is given its treebanks, the main one first."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from math import ceil

from hmmtag.core.counts import count_corpus, merge_counts
from hmmtag.core.frozen import frozen
from hmmtag.models.contextual.model import DEFAULT_BEAM, ContextualModel
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.models.contextual.word_list import Source
from hmmtag.models.lemmas.clues import LemmaClues
from hmmtag.models.lemmas.lemma_list import LemmaList
from hmmtag.models.lemmas.lemmatiser import Analysis, Lemmatiser
from hmmtag.pipeline.whole_text.clitics import clitic_tokens, fused_clitics
from hmmtag.pipeline.whole_text.treebank import Row, Treebank
from hmmtag.tokenize.learned.tokeniser import Tokeniser
from hmmtag.tokenize.multiwords import Expander

_NEARLY_ALWAYS = 0.8
_AMPLE_WORDS = 170_000
_SHARPEST = 1.7


@frozen
class Learner:
    main: Treebank
    lemma_list: LemmaList | None
    word_list: Source | None

    def tokeniser(
        self, treebanks: Sequence[Treebank], on_epoch: Callable[[], None] = lambda: None
    ) -> tuple[Tokeniser, Expander | None]:
        """A treebank that weighs less than 1 gives only that share of its sentences."""
        sentences = [
            sentence
            for own in treebanks
            for sentence in own.sentences[: ceil(own.weight * len(own.sentences))]
            if sentence.tokens
        ]
        rows = Counter(row for sentence in sentences for row in sentence.rows)
        usual_upos = {row.form: row.upos for row, _ in reversed(rows.most_common())}
        splits = [split for sentence in sentences for split in sentence.splits]
        clitics = [row.form for row in clitic_tokens(self.main)]
        return (
            Tokeniser.learn([sentence.tokens for sentence in sentences], clitics, on_epoch),
            Expander.learn(splits, usual_upos, fused_clitics(self.main)),
        )

    def tagger(self, treebanks: Sequence[Treebank], column: str) -> ContextualModel:
        """`column` is upos, xpos or morph."""
        parts = [
            count_corpus(
                [(row.form, getattr(row, column)) for row in sentence.rows]
                for sentence in own.sentences
            ).times(own.weight)
            for own in treebanks
        ]
        # With less text a guesser is less sure than it should be, above all among many tags.
        size = sum(own.size for own in treebanks)
        sharpness = min(max(_AMPLE_WORDS / size, 1) ** 0.22, _SHARPEST)
        tuning = Tuning(
            guess_sharpness=sharpness**0.5 if column == "upos" else sharpness,
            attributes=_features_of_xpos([*self.main.words()]) if column == "xpos" else None,
        )
        if self.word_list is not None:
            tuning = tuning.for_a_word_list()
        counts = merge_counts(parts).respelled()
        return estimate_model(counts, DEFAULT_BEAM, tuning, self.word_list, None, self._clues)

    def lemmatiser(self, treebanks: Sequence[Treebank]) -> Lemmatiser:
        """A typo may resemble a real word, so typos are left out."""
        pairs = Counter[tuple[Analysis, str]]()
        for own in treebanks:
            for row, times in Counter(own.words()).items():
                if (row.lemma != "_" or row.form == "_") and "Typo=Yes" not in row.feats:
                    pairs[row[:4], row.lemma] += round(1000 * own.weight * times)
        return Lemmatiser.learn(pairs, lemma_list=self.lemma_list)

    @cached_property
    def _clues(self) -> LemmaClues | None:
        words = ((row.form, row.upos, row.feats, row.lemma) for row in self.main.words())
        return LemmaClues.learn(self.lemma_list, words) if self.lemma_list else None


def _features_of_xpos(words: list[Row]) -> dict[str, list[str]]:
    """Those that nearly always go with each. An xpos such as n-s---fb- means several things."""
    totals, counts = Counter(row.xpos for row in words), defaultdict[str, Counter[str]](Counter)
    for (xpos, morph), times in Counter((row.xpos, row.morph) for row in words).items():
        counts[xpos].update(dict.fromkeys(morph.split("|"), times))
    return {
        xpos: [name for name, times in own.items() if times >= _NEARLY_ALWAYS * totals[xpos]]
        for xpos, own in counts.items()
    }
