"""The quick decoder and the table of candidates against the general trellis, without either."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import corpora as benchmark_corpora
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_models import corpora as toy_corpora
from toy_models import sentences, tagger_of

import hmmtag
from hmmtag.core.arrays import SparseRows
from hmmtag.models.contextual import best_paths
from hmmtag.trellis import viterbi

V1_MODEL = Path(__file__).parents[2] / "frozen" / "v1" / "hmm.hmmtag"


def labels_in(scorer, tagger):
    return scorer.block.by_sentence([tagger.tags[tag] for tag in scorer.label_ids()])


def quick_labels(tagger, text):
    scorer = tagger._pipeline.decoder.scorer(text)
    best_paths.decode(scorer)
    return labels_in(scorer, tagger)


def general_labels(tagger, text):
    # Only the model's own beam has its candidates kept.
    scorer = tagger._pipeline.decoder.scorer(text, math.nextafter(tagger._pipeline.model.beam, 99))
    viterbi.decode(scorer)
    return labels_in(scorer, tagger)


def afresh(tagger):
    """With no candidates kept."""
    model = tagger._pipeline.model
    return tagger_of(model.with_beam(model.beam))


def jumbled(words, count, seed):
    """Known and new words in every casing and place."""
    draw = random.Random(seed)

    def word():
        new = "".join(draw.choices("aeiouıbdgς-1@", k=draw.randint(1, 7)))
        return draw.choice(words) if draw.random() < 0.8 else new

    styles = [str, str, str, str.lower, str.upper, str.title]
    return [
        [*map(draw.choice(styles), [word() for _ in range(draw.randrange(12))])]
        for _ in range(count)
    ]


@given(
    corpus=toy_corpora,
    text=st.lists(sentences, max_size=6),
    beam=st.sampled_from([0.1, 1.3, 5.1]),
    min_count=st.sampled_from([0, 2]),
)
def test_small_models_with_many_ties(corpus, text, beam, min_count):
    tagger = hmmtag.train(corpus, beam=beam, min_count=min_count)
    assert quick_labels(tagger, text) == general_labels(tagger, text)


@pytest.mark.parametrize("model", ["en-penn", "en-upos", V1_MODEL])
def test_tag_explain_and_nbest_agree(model):
    tagger = hmmtag.load(model, counts_only=True)
    words = (
        random.Random(0).choices(tagger._pipeline.model.lexicon.forms, k=500)
        + ["the", "to", '"', ":", "."] * 60
    )
    text = [*jumbled(words, 3000, 0), words * 3, ["qzx"] * 300]
    labels = quick_labels(tagger, text)
    assert labels == general_labels(tagger, text)
    for sentence, tags in zip(text[:40], labels, strict=False):
        assert (
            not sentence
            or tagger.nbest(sentence, 1)[0].tags == tagger.explain(sentence).tags == tags
        )


@pytest.mark.parametrize("counts_only", [True, False])
@pytest.mark.parametrize("insists", [True, False])
def test_limits_on_tags_give_the_same_paths(insists, counts_only):
    tagger, draw = hmmtag.load(counts_only=counts_only), random.Random(0)
    text = jumbled(tagger._pipeline.model.lexicon.forms[::50], 1500, 3)
    sets = [draw.sample(range(len(tagger.tags)), draw.choice([1, 2, 9])) for _ in range(40)]
    rows = np.array([draw.randrange(-40, 40) for words in text for _ in words], np.intc).clip(-1)
    beam = tagger._pipeline.model.beam
    quick, general = (
        tagger._pipeline.decoder.scorer(text, own) for own in (beam, math.nextafter(beam, 99))
    )
    for scorer in (quick, general):
        scorer.limited((SparseRows.of_sets(sets), rows), insists)
    best_paths.decode(quick)
    viterbi.decode(general)
    assert quick.label_ids().tolist() == general.label_ids().tolist()
    assert all(
        row < 0 or tag in sets[row] for row, tag in zip(rows, quick.label_ids(), strict=True)
    )


@pytest.mark.parametrize("lexicon", [{}, {"the": ["DT", "NN"], "to": "IN"}])
def test_a_hybrids_short_cuts_give_the_same_paths(lexicon):
    tagger = hmmtag.load().with_lexicon(lexicon)
    words = [*tagger._pipeline.model.lexicon.forms[::50], *["the", "to", "“", "."] * 200]
    text = [*jumbled(words, 3000, 4), words]
    viterbi.decode(scorer := tagger._pipeline.decoder.scorer(text))
    assert tagger.label_sents(text) == labels_in(scorer, tagger)


def test_a_kept_guess_serves_only_the_same_place_and_direction():
    text = [["glorp"], ["the", "glorp"], ["a", "big", "glorp"], ["Glorp", "it"], ["See", "Glorp"]]
    text += [["“", "Glorp", "”"], ["”", "Glorp", "“"], ['"', "Glorp", '"']]
    used = hmmtag.load()
    used.tag_sents(text)
    for words in text:
        assert used.posteriors(words) == afresh(used).posteriors(words)


@pytest.mark.parametrize("tag_count", [63, 64, 300])
def test_large_tagsets_with_crowded_buckets(tag_count):
    draw = random.Random(0)
    corpus = [
        [(draw.choice("abcde"), f"T{draw.randrange(tag_count)}") for _ in range(9)]
        for _ in range(900)
    ]
    tagger, text = hmmtag.train(corpus, beam=1.1), jumbled("abcde", 500, 1)
    assert len(tagger.tags) == tag_count
    assert quick_labels(tagger, text) == general_labels(tagger, text)


def test_tags_depend_neither_on_earlier_input_nor_on_other_threads():
    tagger = hmmtag.load()
    text = jumbled(tagger._pipeline.model.lexicon.forms[::20], 4000, 2)
    with ThreadPoolExecutor(4) as pool:
        at_once = list(pool.map(tagger.label_sents, [text] * 4))
    assert at_once == [afresh(tagger).label_sents(text[::-1])[::-1]] * 4


@pytest.mark.parametrize("model", ["en-penn", "en-upos"])
def test_real_text(corpora, model):
    tagger = hmmtag.load(model, counts_only=True)
    text = benchmark_corpora.words_of(benchmark_corpora.load("wsj")[0])
    assert quick_labels(tagger, text) == general_labels(tagger, text)
