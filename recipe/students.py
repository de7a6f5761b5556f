"""Step 3: train the shipped HMMs on EWT train and the teacher's labels."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path
from unicodedata import category

import hmmtag
from hmmtag.core.counts import Counts, count_corpus, merge_counts
from hmmtag.models.contextual.tagger import DEFAULT_BEAM, ContextualTagger
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.pipeline.tagger import with_column
from hmmtag.types import TaggedSentence
from recipe import wordnet

GOLD_WEIGHT = 10
MODELS = {"en-penn": "xpos", "en-upos": "upos"}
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
_HELD_OUT = Path(__file__).parents[1] / "tests" / "everyday.txt"


def train_student(corpora: Path, labelled: list[Path], column: str) -> hmmtag.Tagger:
    listed = wordnet.read_forms(corpora)
    counts = student_counts(corpora, labelled, column)
    model = estimate_model(counts, DEFAULT_BEAM, TUNINGS[column], listed)
    return with_column(ContextualTagger(model), column)


def student_counts(corpora: Path, labelled: list[Path], column: str) -> Counts:
    treebank = hmmtag.read_corpus(corpora / "en_ewt-ud-train.conllu.gz", column=column)
    texts = without_test_sentences(hmmtag.read_corpus(labelled, column=column))
    gold, rest = (count_corpus(filterfalse(_has_social_text, each)) for each in (treebank, texts))
    return merge_counts([gold.times(GOLD_WEIGHT), rest]).respelled()


def without_test_sentences(sentences: Iterable[TaggedSentence]) -> Iterator[TaggedSentence]:
    """Some of the everyday sentences that we test on are famous, and stand in the sources too."""
    lines = _HELD_OUT.read_text("utf-8").splitlines()
    held_out = [_bare(re.sub(r"/\S+", "", line).split()) for line in lines]
    within = re.compile("|".join(re.escape(text) for text in held_out if text.count(" ") > 2))
    for sentence in sentences:
        text = _bare(word for word, _ in sentence)
        if text not in held_out and not within.search(text):
            yield sentence


def _has_social_text(sentence: TaggedSentence) -> bool:
    """EWT train has no emoji and three @names, too few to learn from. Untaught, an HMM takes the
    first for symbols and the second for names."""
    return any(
        (word[0] >= "\u231a" and category(word[0]) == "So")
        or (word[0] == "@" and word[1:2].isalpha())
        for word, _ in sentence
    )


def _bare(words: Iterable[str]) -> str:
    return f" {' '.join(word.lower() for word in words if word[0].isalnum())} "
