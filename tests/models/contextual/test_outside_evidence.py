"""Corpora with weights, word lists, and dropping rare events."""

import math
import random
from collections import Counter
from itertools import product
from pathlib import Path

import pytest
from toy_models import CORPUS, parse

import hmmtag
from hmmtag.api.tagger import model_bytes
from hmmtag.errors import OptionError

TINY = Path(__file__).parents[3] / "examples" / "tiny.conllu"
COUNTING = ["hmm", "tnt", "bigram", "trigram", "unigram", "ngram"]


@pytest.mark.parametrize("method", COUNTING)
def test_a_whole_weight_is_that_many_copies(method):
    weighted = hmmtag.train(CORPUS[:2], method, weighted=[(CORPUS[2:], 3)])
    assert model_bytes(weighted) == model_bytes(hmmtag.train(CORPUS[:2] + CORPUS[2:] * 3, method))


@pytest.mark.parametrize("method", COUNTING)
@pytest.mark.parametrize(("weight", "winner"), [(0.1, "A"), (0.9, "B")])
def test_fractional_weights_decide_and_survive_saving(method, weight, winner, tmp_path):
    tagger = hmmtag.train(parse("x/A"), method, weighted=[(parse("x/B") * 3, weight)])
    tagger.save(tmp_path / "m")
    assert hmmtag.load(tmp_path / "m").tag(["x"]) == tagger.tag(["x"]) == [("x", winner)]
    assert hmmtag.load(tmp_path / "m")._pipeline.model.lexicon.tag_counts("x") == {
        "A": 1,
        "B": 3 * weight,
    }


@pytest.mark.parametrize(
    ("method", "weight", "message"),
    [("hmm", 0, "at least"), ("hmm", math.nan, "at least"), ("brill", 2, "cannot have a weight")],
)
def test_bad_weights(method, weight, message):
    with pytest.raises(OptionError, match=message):
        hmmtag.train(CORPUS, method, weighted=[(CORPUS, weight)])


def invented_words(count, seed):
    draw = random.Random(seed)
    return ["".join(draw.choices("abcdefghij", k=8)) for _ in range(count)]


def test_the_meaning_of_a_lists_classes_is_learned():
    """Spelling and context say nothing here, and the classes are not the tags."""
    words = invented_words(300, 0)
    tag_of = {word: "NV"[index % 2] for index, word in enumerate(words)}
    listed = {word: {"N": "thing", "V": "deed"}[tag] for word, tag in tag_of.items()}
    corpus = [[("the", "D"), (word, tag_of[word])] for word in words[:200]]

    def right(tagger):
        return sum(tagger.tag(["the", word])[1][1] == tag_of[word] for word in words[200:])

    assert right(hmmtag.train(corpus)) < 70
    assert right(hmmtag.train(corpus, word_list=listed)) == 100


def test_a_list_lets_a_common_word_take_a_tag_that_it_never_had():
    words = invented_words(120, 1)
    both, nouns = words[:60], words[60:]
    corpus = [[("a", "D"), (word, "N")] for word in words] * 40
    corpus += [[("to", "T"), (word, "V")] for word in both[1:]] + [[("to", "T"), ("it", "N")]] * 20
    listed = {**{word: ["n", "v"] for word in both}, **dict.fromkeys(nouns, "n")}
    tagger = hmmtag.train(corpus, word_list=listed, beam=0)
    shares = [tagger.posteriors(["to", word])[1] for word in (both[0], nouns[0])]
    listed_as_verb, not_listed = (share["V"] / share["N"] for share in shares)
    assert listed_as_verb > 2 * not_listed
    assert tagger.tag(["a", both[0]])[1][1] == "N"


def test_the_command_takes_all_three(cli, tmp_path):
    (tmp_path / "list").write_text("blick ADV\nzorp\tADJ\n")
    (tmp_path / "more").write_text("Hens/NOUN cluck/VERB ./PUNCT\n")
    options = ["--word-list", "list", "--weighted", "more", "0.5", "--min-count", "2"]
    assert cli("train", TINY, *options, "-o", "m").returncode == 0
    tagger = hmmtag.load(tmp_path / "m")
    # No word of the list is in the corpus, so only the classes' being tags can speak.
    assert tagger.tag(["It", "is", "zorp", "."])[2][1] == "ADJ"
    assert tagger.tag(["They", "walk", "blick", "."])[2][1] == "ADV"
    assert tagger._pipeline.model.lexicon.tag_counts("cluck") == {"VERB": 0.5}
    assert "the word list allows ADJ" in cli("explain", "It is zorp .", "-m", "m").stdout
    for path in ("list", "more"):
        assert "also an input" in cli("train", TINY, *options, "-o", path).stderr


def test_dropping_rare_events_shrinks_the_file():
    corpus = list(hmmtag.read_corpus(TINY))
    assert len(model_bytes(hmmtag.train(corpus, min_count=2))) < len(
        model_bytes(hmmtag.train(corpus))
    )


@pytest.mark.parametrize("min_count", [0, 2])
def test_samples_follow_the_models_own_edges(min_count):
    corpus = parse("a/X b/Y", "a/X a/X", "b/Y", "b/X a/Y b/Y") * 2 + parse("a/Y a/Y")
    tagger, draws = hmmtag.train(corpus, min_count=min_count), 40_000
    drawn = Counter(map(tuple, tagger.sample(draws, seed=0)))
    for sentence in product(product("ab", "XY"), repeat=2):
        words, tags = zip(*sentence, strict=True)
        scorer, ids = tagger._pipeline.decoder.scorer([words], 0), [2, 2, *map("XY".index, tags), 2]
        chance = math.prod(scorer.edge(at, *ids[at : at + 3]) for at in range(3))
        for at, (word, tag) in enumerate(sentence):  # sampling leaves the guesser out
            plain = (
                tagger._pipeline.model.lexicon.tag_counts(word)[tag]
                / tagger._pipeline.model.lexicon.tag_totals[ids[at + 2]]
            )
            chance *= plain / scorer.candidate_scores(at)[ids[at + 2]]
        assert drawn[sentence] == pytest.approx(draws * chance, abs=4 * math.sqrt(draws * chance))
