import re
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.models.rules.engine import REACH, Learner

TAG, WORD = 0, 1
TEMPLATES = [[(TAG, -1, -1)], [(TAG, 1, 3)], [(WORD, 0, 0), (TAG, -2, -1)], [(WORD, -3, -3)]]


def places(facts, template, values, old):
    return [
        position
        for position in np.flatnonzero(facts[TAG] == old)
        if all(
            value in facts[row, position + first : position + last + 1]
            for (row, first, last), value in zip(template, values, strict=True)
        )
    ]


def best_gain(facts, gold):
    gains = [0]
    for template in TEMPLATES:
        for old, *values in product(range(3), repeat=1 + len(template)):
            right_tags = Counter(gold[places(facts, template, values, old)].tolist())
            gains += [right_tags[new] - right_tags[old] for new in range(3)]
    return max(gains)


small = st.integers(0, 2)


@settings(max_examples=50)
@given(st.lists(st.lists(st.tuples(small, small, small), min_size=3, max_size=12), max_size=6))
def test_every_step_takes_the_best_rule_that_exhaustive_search_finds(sentences):
    gap = [(-1, -1, -1)] * REACH
    table = np.array(gap + [row for rows in sentences for row in rows + gap], dtype=np.intc).T
    facts, gold = table[:2].copy(), table[2].copy()
    learner = Learner(facts.copy(), gold, TEMPLATES)
    while best := learner.apply_best(1):
        template, values, old, new, mended, broken = best
        assert mended - broken == best_gain(facts, gold)
        changed = places(facts, TEMPLATES[template], values, old)
        assert (mended, broken) == ((gold[changed] == new).sum(), (gold[changed] == old).sum())
        facts[TAG, changed] = new
    assert best_gain(facts, gold) == 0


def mistakes(tagger, corpus):
    tagged = tagger.tag_sents([[word for word, _ in sentence] for sentence in corpus])
    return sum(
        got[1] != wanted[1]
        for sentences in zip(tagged, corpus, strict=True)
        for got, wanted in zip(*sentences, strict=True)
    )


words = st.sampled_from(["a", "Ab", "10 000", '"', "*", "[a]", "?", "\\", "#", "or", "\n", ""])
tags = st.sampled_from(["any", "#", "''", "N N", '"', "*"])


@pytest.mark.filterwarnings("ignore:.*holds no rules")
@given(st.lists(st.lists(st.tuples(words, tags), min_size=1, max_size=8), min_size=1, max_size=10))
def test_printed_rules_train_the_same_tagger_and_gain_what_they_claim(tmp_path, sentences):
    corpus = sentences * 2  # so that no word stands in for an unknown one
    learned = hmmtag.train(corpus, "brill")
    (tmp_path / "rules").write_text(learned.rules, encoding="utf-8")
    reread = hmmtag.train(corpus, "rules", rules=tmp_path / "rules")
    text = [[word for word, _ in sentence[::-1]] + ["new"] for sentence in sentences]
    assert reread.tag_sents(text) == learned.tag_sents(text)

    claims = re.findall(r"# mends (\d+), breaks (\d+)$", learned.rules, re.MULTILINE)
    gain = mistakes(hmmtag.train(corpus, "unigram"), corpus) - mistakes(reread, corpus)
    assert gain == sum(int(mended) - int(broken) for mended, broken in claims)


@pytest.mark.parametrize("ending", ["s", "*", "?", "[", '"'])
def test_words_seen_once_teach_rules_for_unknown_words(ending):
    corpus = [[(stem + ending, "V")] for stem in "abc"] + [[(stem * 2, "N")] for stem in "defg"]
    tagger = hmmtag.train(corpus, "brill")
    assert tagger.label_sents([["z" + ending], ["zz"]]) == [["V"], ["N"]]


def test_max_rules_keeps_the_first_rules():
    corpus = [[("a", "A"), ("w", "X")]] * 3 + [[("b", "B"), ("w", "Y")]] * 2 + [[("w", "Z")]] * 4
    lines = [
        "change Z to X when word is not unknown and tag[-1] is A  # mends 3, breaks 0\n",
        "change Z to Y when word is not unknown and tag[-1] is B  # mends 2, breaks 0\n",
    ]
    for count in range(4):
        assert hmmtag.train(corpus, "brill", max_rules=count).rules == "".join(lines[:count])
    with pytest.raises(hmmtag.HmmtagError, match="max_rules must be at least 0"):
        hmmtag.train(corpus, "brill", max_rules=-1)
