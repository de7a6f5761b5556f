"""Step 4: count the shipped HMMs from EWT train and the teacher's labels."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path
from unicodedata import category

from hmmtag.core.counts import Counts, count_corpus, merge_counts
from hmmtag.models.contextual.model import DEFAULT_BEAM, ContextualModel
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.contextual.tuning import Tuning
from recipe.sources import Words, label_of

GOLD_WEIGHT = 10
_SHARED = Tuning(
    after_novelty=10,
    history_novelty=10,
    before_novelty=10,
    pair_novelty=10,
    min_count=2,
    least_cue_examples=3,
    most_repeats=12,
    stress_casing=True,
    guess_weight=0.4,
    guess_growth=0.1,
)
TUNINGS = {
    "upos": _SHARED,
    # With three times the tags, its contexts are sparser and its verbs' tags each rarer.
    "xpos": replace(
        _SHARED, after_novelty=20, before_novelty=30, least_cue_examples=8, rare_tag_power=0.1
    ),
}
_HELD_OUT = [Path(__file__).parents[1] / "tests" / name for name in ("everyday.txt", "typed.txt")]


def count_model(
    gold: list[Words], labelled: list[Words], listed: Mapping[str, Iterable[str]], column: str
) -> ContextualModel:
    def counted(sentences: list[Words]) -> Counts:
        return count_corpus(
            [(word.form, label_of(word.analysis, column)) for word in sentence]
            for sentence in filterfalse(_has_social_text, sentences)
        )

    counts = merge_counts([counted(gold).times(GOLD_WEIGHT), counted(labelled)]).respelled()
    return estimate_model(counts, DEFAULT_BEAM, TUNINGS[column], listed)


def without_test_sentences(sentences: Iterable[Words]) -> Iterator[Words]:
    """Some of the everyday sentences that we test on are famous, and stand in the sources too."""
    lines = [line for path in _HELD_OUT for line in path.read_text("utf-8").splitlines()]
    held_out = {_bare(re.sub(r"/\S+", "", line).split()) for line in lines}
    phrases = [text for text in held_out if text.count(" ") > 2]
    for sentence in sentences:
        text = _bare(word.form for word in sentence)
        if text not in held_out and not any(map(text.__contains__, phrases)):
            yield sentence


def _has_social_text(sentence: Words) -> bool:
    """EWT train has no emoji and three @names, too few to learn from. Untaught, an HMM takes the
    first for symbols and the second for names."""
    return any(
        (word[0] >= "\u231a" and category(word[0]) == "So")
        or (word[0] == "@" and word[1:2].isalpha())
        for word, *_ in sentence
    )


def _bare(words: Iterable[str]) -> str:
    return f" {' '.join(word.lower() for word in words if word[0].isalnum())} "
