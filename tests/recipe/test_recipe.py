"""The parts of the recipe that need no teacher."""

import pytest

from recipe import students, wordnet
from recipe.sources import Word


@pytest.mark.parametrize(
    ("lemma", "word_class", "irregular", "wanted"),
    [
        ("city", "n", [], {"city/NN", "cities/NNS"}),
        ("Paris", "n", [], {"Paris/NNP", "Parises/NNPS"}),
        ("goose", "n", ["geese"], {"goose/NN", "gooses/NNS", "geese/NNS"}),
        ("big", "a", [], {"big/JJ", "bigger/JJR", "biggest/JJS"}),
        ("careful", "a", [], {"careful/JJ"}),
        ("tie", "v", [], {"tie/VB", "tie/VBP", "ties/VBZ", "tying/VBG", "tied/VBD", "tied/VBN"}),
    ],
)
def test_inflections(lemma, word_class, irregular, wanted):
    assert set(map("/".join, wordnet.inflections(lemma, word_class, irregular))) == wanted


def test_the_everyday_sentences_never_go_into_training():
    texts = [
        "time flies like an arrow",
        "So , time flies like an arrow !",
        "Dogs bark .",
        "Hen",
        "did the package ship yet",
        "A hen sat .",
    ]
    kept = students.without_test_sentences([Word(form, None) for form in t.split()] for t in texts)
    assert [[word.form for word in sentence] for sentence in kept] == [["A", "hen", "sat", "."]]
