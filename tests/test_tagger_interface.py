"""What users may count on from the HMMs and the baseline."""

import gc
import math
import random
import unicodedata
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_models import CORPUS, parse

import hmmtag
from hmmtag.errors import NoPathError

HMMS = ["hmm", "tnt", "bigram", "trigram"]
METHODS = [*HMMS, "unigram"]


@pytest.fixture(scope="module", params=METHODS)
def tagger(request):
    return hmmtag.train(CORPUS, request.param)


@pytest.fixture(scope="module")
def english():
    return hmmtag.load()


def tags_of(tagger, words):
    pairs = tagger.tag(words)
    assert [word for word, _ in pairs] == words
    return [tag for _, tag in pairs]


def test_wrong_types_are_type_errors(tagger):
    for call in (tagger.tag, tagger.tag_sents, lambda text: tagger.tag_sents([text])):
        with pytest.raises(TypeError, match="tag_text"):
            call("The old man")
    for words in ([1], [None], [b"man"], [("man", "N")], None):
        with pytest.raises(TypeError):
            tagger.tag(words)
    with pytest.raises(TypeError, match="use tag"):
        tagger.tag_text(["man"])


@pytest.mark.parametrize("corpus", ["corpus.txt", [["the", "man"]], [("ab", "cd")], [[("a", 1)]]])
def test_a_corpus_of_the_wrong_shape_is_a_type_error(corpus):
    with pytest.raises(TypeError, match="read_corpus"):
        hmmtag.train(corpus)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "crf"}, "Choose from"),
        ({"smoothing": "none"}, "hmm method has no option 'smoothing'"),
        ({"method": "bigram", "smoothing": "good"}, "must be one of"),
        ({"method": "bigram", "smoothing": "none", "k": 2}, "add-k"),
        ({"method": "bigram", "k": -1}, "at least 0"),
        ({"beam": math.nan}, "beam"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(hmmtag.HmmtagError, match=message):
        hmmtag.train(CORPUS, **options)


def test_emptiness(tagger):
    assert tagger.tag([]) == tagger.tag_sents([]) == tagger.tag_text(" \n") == []
    assert tagger.tag_sents(iter([[], iter(["man"])])) == [[], [("man", "N")]]
    with pytest.raises(hmmtag.HmmtagError, match="no tagged words"):
        hmmtag.train([[]], tagger.method)


def test_results_are_ordinary_lists(tagger):
    assert all(map(gc.is_tracked, [tagger.tag(["man"]), *tagger.tag_sents([["man"]] * 300, 2)]))
    assert gc.isenabled()


def test_each_word_comes_back_in_its_own_spelling_and_type(tagger):
    class Word(str):
        pass

    words = ["'", "'", "'", "’", "’", "’", "'", Word("'")] * 3
    returned = [word for word, _ in tagger.tag(words)]
    assert [(type(word), word) for word in returned] == [(type(word), word) for word in words]


@given(words=st.lists(st.text(st.characters(), max_size=6), max_size=6))
def test_any_strings_are_tagged(tagger, words):
    assert set(tags_of(tagger, words)) <= set(tagger.tags)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "corpus",
    [parse("a/X"), parse("a/X b/Y") * 50, parse("<s>/<s> </s>/</s> /END"), parse("猫/N 走/V")],
    ids=["one tag", "no rare words", "boundary look-alikes", "no capitals"],
)
def test_degenerate_corpora(method, corpus):
    tagger = hmmtag.train(corpus, method)
    assert tagger.tag([word for word, _ in corpus[0]]) == corpus[0]
    assert len(tags_of(tagger, ["Never", "seen", "3", "a", "ALL"])) == 5


@pytest.mark.parametrize("method", HMMS)
def test_an_unknown_word_does_not_spoil_the_rest(method):
    tags = tags_of(hmmtag.train(CORPUS, method), ["The", "old", "zorb", "walks", "the", "dog", "."])
    assert tags == list("DJNVDNP")


def test_no_path_names_the_word():
    tagger = hmmtag.train(CORPUS, "bigram", smoothing="none")
    with pytest.raises(NoPathError, match="word 2, 'the'") as caught:
        tagger.tag_sents([["man"] * 0] * 300 + [["The", "the", "man"]], threads=2)
    assert (caught.value.sentence, caught.value.position) == (300, 1)
    with pytest.raises(NoPathError, match="last word, 'The', can end"):
        tagger.tag(["The"])


@pytest.mark.parametrize("method", HMMS)
def test_a_sentence_of_100000_tokens(method):
    tagger, words = hmmtag.train(CORPUS, method), ["The", "zorb", "walks", "."] * 25_000
    best, second = tagger.nbest(words, 2)
    assert best.tags == tags_of(tagger, words)
    assert best.log_prob == pytest.approx(tagger.log_joint(words, best.tags))
    assert -math.inf < second.log_prob <= best.log_prob <= tagger.log_likelihood(words) < 0
    assert sum(tagger.posteriors(words)[50_000].values()) == pytest.approx(1)


def test_sizes_past_the_limits_are_refused(tagger):
    for words in (["a"] * 1_000_001, ["a" * 1_000_001]):
        with pytest.raises(hmmtag.HmmtagError, match="limit"):
            tagger.tag(words)
    with pytest.raises(hmmtag.HmmtagError, match="20,000 different tags"):
        hmmtag.train([("a", str(tag))] for tag in range(10**9))


def test_tags_depend_neither_on_what_came_before_nor_on_threads(english):
    text = [[word for word, _ in sentence] for sentence in english.sample(400, seed=1)]
    fresh = [(hmmtag.load().nbest(words, 1), words) for words in text[:3]]
    tagger = hmmtag.load()
    one_by_one = [tagger.tag(words) for words in text]
    with ThreadPoolExecutor(2) as pool:
        for result in pool.map(lambda threads: tagger.tag_sents(text * 30, threads), [1, 3]):
            assert result == one_by_one * 30
    assert all(tagger.nbest(words, 1) == paths for paths, words in fresh)


def test_a_czech_sized_tagset():
    draw = random.Random(0)
    tags = [*range(4500), *draw.choices(range(4500), [1 / r for r in range(1, 4501)], k=5500)]
    draw.shuffle(tags)
    pairs = [(f"w{draw.randrange(3)}x{tag}", f"T{tag}") for tag in tags]
    tagger = hmmtag.train(pairs[start : start + 10] for start in range(0, len(pairs), 10))
    assert tagger.tag([word for word, _ in pairs[:10]]) == pairs[:10]
    assert len(tagger.tag([f"unknown{index}" for index in range(200)])) == 200


@pytest.fixture(scope="module")
def counted_english():
    return hmmtag.load(counts_only=True)


@pytest.mark.parametrize(
    ("plain", "variant"),
    [
        ('He said , " I do n\'t know . "', "He said , “ I do n’t know . ”"),
        ('He said , " I do n\'t know . "', "He said , `` I do n't know . ''"),
        ("Cats ( and / or dogs ) eat 1/2", r"Cats -LRB- and \/ or dogs -RRB- eat 1\/2"),
        ("The café is naïve", unicodedata.normalize("NFD", "The café is naïve")),
        ("We need co-operation ...", "We need co\u2011oper\u00adation …"),
    ],
)
def test_spelling_changes_no_score(english, counted_english, plain, variant):
    assert counted_english.nbest(plain.split(), 1) == counted_english.nbest(variant.split(), 1)
    # A network also sees which way a quote faces, and a straight one in a list does not say.
    directed = plain.replace('"', "“", 1).replace('"', "”")
    assert english.nbest(directed.split(), 1) == english.nbest(variant.split(), 1)
    assert tags_of(english, plain.split()) == tags_of(english, variant.split())


@pytest.mark.parametrize("method", METHODS)
def test_spelling_is_the_same_in_training(method):
    corpus = [[("10\u00a0000", "NUM"), ("l’", "DET"), ("e\u0301", "N"), ("-LRB-", "P"), ("x", "X")]]
    tagger = hmmtag.train(corpus + parse("x/X x/X"), method)
    words = ["10 000", "l'", "é", "("]
    assert all(map(tagger.knows, words))
    assert tags_of(tagger, words) == ["NUM", "DET", "N", "P"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("quotes", [("``", "''"), ("“", "”"), ('"', '"')])
def test_a_penn_corpus_keeps_the_direction_of_quotes(method, quotes):
    tagger = hmmtag.train(parse("``/OPEN go/V ''/CLOSE she/N said/V"), method)
    assert tags_of(tagger, [quotes[0], "go", quotes[1], "she"]) == ["OPEN", "V", "CLOSE", "N"]


@pytest.mark.parametrize("change", [str.lower, str.upper, str.title])
def test_case_that_says_nothing_is_ignored(english, change):
    words = ["Police", "in", "London", "arrest", "two", "men", "after", "violent", "protest"]
    assert tags_of(english, [change(word) for word in words]) == tags_of(english, words)


def test_a_lexicon_restricts_words_and_leaves_the_old_tagger_alone(tagger):
    restricted = tagger.with_lexicon({"man": "J", "zorb": ["P", "D"]})
    tags = tags_of(restricted, ["The", "man", "zorb"])
    assert (tags[1], tags[2] in "PD") == ("J", True)
    assert tags_of(tagger, ["The", "man"])[1] == "N"
    with pytest.raises(hmmtag.HmmtagError, match=r"no tag 'Q'.*'man'"):
        tagger.with_lexicon({"man": ["Q"]})


def test_a_lexicon_binds_every_algorithm():
    tagger = hmmtag.train(CORPUS).with_lexicon({"man": "V"})
    assert tagger.posteriors(["The", "man"])[1] == {"V": pytest.approx(1)}
    assert {path.tags[1] for path in tagger.nbest(["The", "man"], 9)} == {"V"}
    assert tagger.log_joint(["The", "man"], ["D", "N"]) == -math.inf


def test_nbest_widens_the_beam_to_find_enough(english):
    assert len(english.nbest(["the", "cat"], 20)) == 20


def test_nbest_lists_all_paths_up_to_a_limit(monkeypatch):
    monkeypatch.setattr("hmmtag.models.markov.decoder.MAX_BEST_PATHS", 30)
    tagger = hmmtag.train(CORPUS, "bigram")
    assert len(tagger.nbest(["zorb"] * 2, 10**30)) == 25
    with pytest.raises(hmmtag.HmmtagError, match="more than 30 taggings"):
        tagger.nbest(["zorb"] * 3, 10**30)


def test_confidence_is_the_posterior_under_a_temperature():
    words, tags = ["The", "old", "man"], ["D", "J", "N"]
    for method, power in (("hmm", 1 / 1.4), ("bigram", 1)):
        tagger = hmmtag.train(CORPUS, method, beam=0)
        row = {tag: share**power for tag, share in tagger.posteriors(words)[1].items()}
        assert tagger.confidences(words, tags)[1] == pytest.approx(row["J"] / sum(row.values()))


@pytest.mark.parametrize("method", HMMS)
def test_samples_follow_the_model(method):
    tagger = hmmtag.train(parse("a/X", "a/X b/Y", "c/X b/Y", "b/Y") * 30, method)
    samples = tagger.sample(3000, seed=1)
    assert samples[:20] == tagger.sample(20, seed=1) != tagger.sample(20, seed=2)
    for sentence, count in Counter(map(tuple, samples)).most_common(4):
        probability = math.exp(tagger.log_joint(*zip(*sentence, strict=True)))
        assert count / 3000 == pytest.approx(probability, abs=0.03)
    assert {len(sentence) for sentence in tagger.sample(50, seed=1, max_length=1)} == {1}
