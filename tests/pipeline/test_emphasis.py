"""Words are tagged as if their marks of emphasis were not there, on every route."""

import pytest
from toy_models import CORPUS

import hmmtag
from hmmtag.core.block import Block
from hmmtag.tokenize.emphasis import emphasis_marks

MARKS = {"_", "__", "*", "**", "***"}
TEXTS = [
    "I _am_ ready. You **can** swim.",
    "_Book_ that flight, and *do* it __now__!",
    "He said it was ***not at all*** what he _wanted_.",
    "**_Store_** in a cool place.",
    "_She left. He stayed._",
]


@pytest.fixture(scope="module", params=[False, True], ids=["hybrid", "counts only"])
def english(request):
    return hmmtag.load("en", counts_only=request.param)


@pytest.mark.parametrize(
    "marked",
    [
        "I |_ am |_ here",
        "|** so |** |* very |* good",
        "|_ it runs on",
        "* an item",
        "see the note *",
        "take 2 * 3 * x and ( a ) ** 2",
        "fill in the __ here",
        "* * *",
        "snake_case and **** and _* too",
    ],
)
def test_which_tokens_are_marks(marked):
    words = marked.replace("|", "").split()
    found = emphasis_marks(Block([["before"], words, []]))
    places = [] if found is None else (found.nonzero()[0] - 1).tolist()
    assert places == [at for at, word in enumerate(marked.split()) if word[0] == "|"]


@pytest.mark.parametrize("text", TEXTS)
def test_the_words_get_what_they_get_without_the_marks(english, text):
    words = [word for sentence in english.annotate(text) for word in sentence]
    plain = english.annotate(text.replace("_", "").replace("*", ""))
    assert [word[:5] for word in words if word.text not in MARKS] == [
        word[:5] for sentence in plain for word in sentence
    ]
    assert all(text[word.start : word.end] == word.text for word in words)
    assert {word[2:4] for word in words if word.text in MARKS} <= {("PUNCT", "NFP"), ("SYM", "NFP")}


def test_every_question_to_the_hmm_agrees_with_its_tags(english):
    words, plain = ["You", "**", "can", "**", "swim", "."], ["You", "can", "swim", "."]
    tags, plain_tags = english.label_sents([words, plain])
    assert english.nbest(words, 3)[0].tags == tags
    assert [max(row, key=row.get) for row in english.posteriors(words)] == tags
    assert english.log_joint(words, tags) == english.log_joint(plain, plain_tags)
    assert english.log_likelihood(words) == english.log_likelihood(plain)
    assert english.confidences(words, tags)[::2] == english.confidences(plain, plain_tags)[:3]
    assert english.explain(words).tags == plain_tags


def test_find_gives_the_lemma_that_tagging_does(english):
    assert [match.lemma for match in english.find("AUX", ["I _am_ sure he's _been_ ill."])] == [
        "be", "have", "be",
    ]  # fmt: skip


def test_corrections_among_marks_are_followed():
    fix = [("the", "D"), ("_", "P"), ("old", "V"), ("_", "P"), ("man", "J")]
    adapted = hmmtag.train(CORPUS).adapt([fix], weight=0.01)
    assert adapted.tag([word for word, _ in fix]) == fix
    assert adapted.label_sents([["the", "old", "man"]]) == [["D", "V", "J"]]


def test_a_textbook_model_takes_every_token_as_it_comes():
    tagger = hmmtag.train(CORPUS, "bigram")
    assert len(tagger.explain(["the", "_", "old", "_", "man"]).tags) == 5
