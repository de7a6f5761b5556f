"""Train hmmtag and its peers on the same data; print accuracy, training time and tagging speed.

python benchmarks/peers.py [--corpus NAME]... [--tagger NAME]...
"""

import argparse
import random
import re
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import corpora
from corpora import Corpus
from measuring import on_one_core, print_header, print_row, timed

import hmmtag

# Tags sentences, giving each tagger's own kind of result: tags, or (word, tag) pairs.
TagSents = Callable[[list[list[str]]], Sequence[Sequence[Any]]]
TIMING_SECONDS = 3  # a slow tagger is timed on as much of the text as it manages in about this
# These do work that grows with the square of the tagset, and take hours on hundreds of tags.
MAX_TAGS = {"nltk-hmm": 100, "crfsuite": 100, "nltk-perceptron": 100}


def train_hmmtag(method: str, corpus: Corpus) -> TagSents:
    return hmmtag.train(corpus, method=method).tag_sents


def train_nltk_hmm(corpus: Corpus) -> TagSents:
    from nltk.probability import LidstoneProbDist
    from nltk.tag.hmm import HiddenMarkovModelTrainer

    trainer = HiddenMarkovModelTrainer()
    tagger = trainer.train_supervised(
        corpus, lambda counts, bins: LidstoneProbDist(counts, 0.1, bins)
    )
    return tagger.tag_sents


def train_nltk_tnt(corpus: Corpus) -> TagSents:
    from nltk.tag.tnt import TnT

    tagger = TnT(C=True)
    tagger.train(corpus)
    return tagger.tag_sents


def train_nltk_perceptron(corpus: Corpus) -> TagSents:
    from nltk.tag.perceptron import PerceptronTagger

    random.seed(0)
    tagger = PerceptronTagger(load=False)
    tagger.train(list(corpus))
    return tagger.tag_sents


def train_rustling(corpus: Corpus) -> TagSents:
    from rustling.hmm import HiddenMarkovModel

    tags = [[tag for _, tag in sentence] for sentence in corpus]
    model = HiddenMarkovModel(n_states=len(set().union(*tags)), gamma=0.1)
    model.fit(corpora.words_of(corpus), tags)
    names = sorted(set().union(*tags))

    def tag_sents(sentences: list[list[str]]) -> Sequence[Sequence[Any]]:
        return model.predict(sentences)

    tag_sents.names = names  # it answers with the numbers of the sorted tags
    tag_sents.model = model
    return tag_sents


def crf_features(words: list[str]) -> list[list[str]]:
    """Word, affixes, shape and capitalisation, and the neighbours two each way."""
    lower = ["<2", "<1", *(word.lower() for word in words), ">1", ">2"]
    shapes = ["<", *map(_shape, words), ">"]
    return [
        [
            "bias",
            f"form={word}",
            f"first={i == 0}{word[:1].isupper()}",
            *(f"word{offset}={lower[i + 2 + offset]}" for offset in range(-2, 3)),
            *(f"shape{offset}={shapes[i + 1 + offset]}" for offset in range(-1, 2)),
            *(f"suffix{size}={lower[i + 2][-size:]}" for size in range(1, 6)),
            *(f"prefix{size}={lower[i + 2][:size]}" for size in range(1, 4)),
            *(f"suffix{offset:+}={lower[i + 2 + offset][-3:]}" for offset in (-1, 1)),
        ]
        for i, word in enumerate(words)
    ]


def _shape(word: str) -> str:
    classes = (
        "X" if c.isupper() else "x" if c.isalpha() else "d" if c.isdigit() else c for c in word
    )
    return re.sub(r"(.)\1+", r"\1", "".join(classes))


def train_crfsuite(corpus: Corpus) -> TagSents:
    import pycrfsuite

    trainer = pycrfsuite.Trainer(verbose=False)
    trainer.set_params({"c1": 0.05, "c2": 0.1, "max_iterations": 100})
    for words, sentence in zip(corpora.words_of(corpus), corpus, strict=True):
        trainer.append(crf_features(words), [tag for _, tag in sentence])
    tagger = pycrfsuite.Tagger()
    with tempfile.TemporaryDirectory() as folder:
        trainer.train(f"{folder}/model")
        tagger.open(f"{folder}/model")
    return lambda sentences: [tagger.tag(crf_features(words)) for words in sentences]


TAGGERS: dict[str, Callable[[Corpus], TagSents]] = {
    **{
        f"hmmtag-{method}": partial(train_hmmtag, method)
        for method in ("hmm", "tnt", "bigram", "unigram")
    },
    "nltk-hmm": train_nltk_hmm,
    "nltk-tnt": train_nltk_tnt,
    "nltk-perceptron": train_nltk_perceptron,
    "rustling-hmm": train_rustling,
    "crfsuite": train_crfsuite,
}


def accuracy(tag_sents: TagSents, gold: Corpus) -> float:
    names = getattr(tag_sents, "names", None)
    right = [
        (names[answer] if names else answer if isinstance(answer, str) else answer[1]) == tag
        for answers, sentence in zip(tag_sents(corpora.words_of(gold)), gold, strict=True)
        for answer, (_, tag) in zip(answers, sentence, strict=True)
    ]
    return sum(right) / len(right)


def tokens_a_second(tag_sents: TagSents, text: list[list[str]]) -> float:
    """No sentence is tagged twice, so no cache is flattered."""
    _, seconds = timed(partial(tag_sents, text[:200]))
    sample = text[200 : 200 + max(200, int(200 * TIMING_SECONDS / seconds))]
    return sum(map(len, sample)) / timed(partial(tag_sents, sample))[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", action="append", choices=corpora.NAMES)
    parser.add_argument("--tagger", action="append", choices=list(TAGGERS))
    arguments = parser.parse_args()
    brown = corpora.unseen_text()
    print_header("Corpus", "Tagger", "Test accuracy", "Training, s", "Tokens a second")
    for name in arguments.corpus or corpora.NAMES:
        train, dev, test = corpora.load(name)
        tag_count = len({tag for sentence in train for _, tag in sentence})
        unseen = brown if name.startswith("ewt") else corpora.words_of(dev + test)
        for tagger in arguments.tagger or TAGGERS:
            if tag_count > MAX_TAGS.get(tagger, tag_count):
                continue
            tag_sents, seconds = timed(partial(TAGGERS[tagger], train))
            speed = tokens_a_second(tag_sents, unseen)
            share = accuracy(tag_sents, test)
            print_row([name, tagger, f"{100 * share:.2f}", f"{seconds:.2f}", f"{speed:,.0f}"])


if __name__ == "__main__":
    with on_one_core():
        main()
