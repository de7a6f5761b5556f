"""The cache of the teacher's labels."""

import pytest

from recipe import label
from recipe.sources import Sentence, Word

ANALYSES = [("NOUN", "NN", "Number=Sing"), ("VERB", "VB", "VerbForm=Inf")]


class Labeller:
    """Calls a word a verb if it is held to be one, and stops after so many calls."""

    def __init__(self, calls=100):
        self.seen, self.calls = [], calls

    def __call__(self, sentences):
        if not self.calls:
            raise KeyboardInterrupt
        self.calls -= 1
        self.seen += [sentence.words for sentence in sentences]
        return [
            [label.Label(int(at in each.allowed), 0.9, 0, 0.1) for at in range(len(each.words))]
            for each in sentences
        ]


def labelled(texts, labeller, folder):
    sentences = [Sentence(text.split()) for text in texts]
    return label.label_sentences(sentences, ANALYSES, labeller, folder / "labels.db")


def test_only_changed_sentences_are_labelled_again(tmp_path):
    first, second = Labeller(), Labeller()
    labelled(["a b", "c", "a b"], first, tmp_path)
    sentences = labelled(["a b", "c d"], second, tmp_path)
    assert (first.seen, second.seen) == ([["c"], ["a", "b"]], [["c", "d"]])
    assert [[word.analysis for word in each] for each in sentences] == [[ANALYSES[0]] * 2] * 2


def test_a_stopped_run_goes_on_where_it_was(tmp_path):
    texts, stopped, resumed = [f"w{number}" for number in range(2500)], Labeller(1), Labeller()
    with pytest.raises(KeyboardInterrupt):
        labelled(texts, stopped, tmp_path)
    labelled(texts, resumed, tmp_path)
    assert stopped.seen
    assert stopped.seen + resumed.seen == [[text] for text in texts]


def test_a_word_held_to_a_class_has_labels_of_its_own(tmp_path):
    sentences = [Sentence(["book"]), Sentence(["book"], allowed={0: ("VERB",)})]
    (noun,), (verb,) = label.label_sentences(
        sentences, ANALYSES, Labeller(), tmp_path / "labels.db"
    )
    assert (noun.form, noun.xpos) == ("book", "NN")
    assert verb == Word("book", ANALYSES[1], runner_up=ANALYSES[0], doubt=0.1)
