"""Step 3: train the shipped HMMs on EWT train and the teacher's labels."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import hmmtag
from hmmtag.core.counts import Counts, count_corpus, merge_counts
from hmmtag.models.contextual.tagger import DEFAULT_BEAM, ContextualTagger
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.pipeline.tagger import with_column
from hmmtag.types import TaggedSentence
from recipe import wordnet

GOLD_WEIGHT = 3
MODELS = {"en-penn": "xpos", "en-upos": "upos"}
_SHARED = Tuning(
    after_novelty=20,
    history_novelty=12,
    pair_novelty=10,
    min_count=2,
    least_cue_examples=8,
    most_repeats=2 * GOLD_WEIGHT,
    guess_sharpness=1.125,
    stress_casing=True,
    guess_weight=0.4,
    guess_growth=0.1,
)
# Left alone, the students give a noun's tag to too many of the teacher's verbs.
TUNINGS = {
    "xpos": replace(_SHARED, before_novelty=30, rare_tag_power=0.2),
    "upos": replace(_SHARED, before_novelty=12, least_cue_examples=3, favour={"VERB": 1.8}),
}
_HELD_OUT = Path(__file__).parents[1] / "tests" / "everyday.txt"


def train_student(corpora: Path, labelled: list[Path], column: str) -> hmmtag.Tagger:
    listed = wordnet.read_forms(corpora)
    counts = student_counts(corpora, labelled, column)
    model = estimate_model(counts, DEFAULT_BEAM, TUNINGS[column], listed)
    return with_column(ContextualTagger(model), column)


def student_counts(corpora: Path, labelled: list[Path], column: str) -> Counts:
    gold = count_corpus(hmmtag.read_corpus(corpora / "en_ewt-ud-train.conllu.gz", column=column))
    rest = count_corpus(without_test_sentences(hmmtag.read_corpus(labelled, column=column)))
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


def _bare(words: Iterable[str]) -> str:
    return f" {' '.join(word.lower() for word in words if word[0].isalnum())} "
