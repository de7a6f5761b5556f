"""Baum-Welch on EWT: accuracy from each start, and speed and likelihoods beside hmmlearn's."""

from functools import partial

import corpora
import numpy as np
from measuring import on_one_core, print_header, print_row, timed

import hmmtag

ITERATIONS = 10


def percent(tagger: hmmtag.Tagger, gold: corpora.Corpus) -> str:
    return f"{100 * hmmtag.evaluate(tagger, gold).accuracy:.2f}"


def beside_hmmlearn(text: list[list[str]], dictionary: dict[str, set[str]]) -> list[str]:
    """From one start: flat transitions, and each tag's dictionary words equally likely."""
    from hmmlearn.hmm import CategoricalHMM

    words, tags = sorted(dictionary), sorted(set().union(*dictionary.values()))
    emissions = np.array([[tag in dictionary[word] for word in words] for tag in tags], float)
    emissions /= emissions.sum(axis=1, keepdims=True)
    flat = dict.fromkeys(tags, 1 / len(tags))
    rows = [{words[i]: row[i] for i in np.flatnonzero(row)} for row in emissions]
    start = hmmtag.HMM(
        start=flat,
        transitions=dict.fromkeys(tags, flat),
        emissions=dict(zip(tags, rows, strict=True)),
    )
    run, ours = timed(partial(hmmtag.baum_welch, text, init=start, iterations=ITERATIONS))

    ids = {word: index for index, word in enumerate(words)}
    symbols = np.array([[ids[word]] for sentence in text for word in sentence])
    cells = [f"{ours / ITERATIONS:.3f} s"]
    for implementation, iterations in (("log", 2), ("scaling", ITERATIONS)):
        peer = CategoricalHMM(
            len(tags), n_iter=iterations, tol=-np.inf, init_params="", implementation=implementation
        )
        peer.startprob_ = np.full(len(tags), 1 / len(tags))
        peer.transmat_, peer.emissionprob_ = np.tile(peer.startprob_, (len(tags), 1)), emissions
        theirs = timed(partial(peer.fit, symbols, [*map(len, text)]))[1] / iterations
        cells.append(f"{theirs:.2f} s ({theirs / (ours / ITERATIONS):.0f}×)")
    gap = np.abs(np.array(run.log_likelihoods[:ITERATIONS]) / list(peer.monitor_.history) - 1).max()
    return [*cells, f"{gap:.0e}"]


@on_one_core()
def main() -> None:
    results = []
    for name in ("ewt-upos", "ewt-xpos"):
        train, dev, test = corpora.load(name)
        dictionary: dict[str, set[str]] = {}
        for sentence in train + dev + test:
            for word, tag in sentence:
                dictionary.setdefault(word, set()).add(tag)
        text = corpora.words_of(train + dev + test)
        from_dictionary = hmmtag.baum_welch(text, dictionary=dictionary).tagger
        small = hmmtag.train(train[:100])
        continued = hmmtag.baum_welch(corpora.words_of(train[100:]), init=small, dev=dev).tagger
        accuracies = [percent(tagger, test) for tagger in (from_dictionary, small, continued)]
        results.append([*accuracies, *beside_hmmlearn(text, dictionary)])
    labels = [
        "Test accuracy from a dictionary, no dev tags",
        "Test accuracy from 100 tagged sentences, before",
        "The same after learning, with dev",
        "One dictionary-constrained iteration, set-up included",
        "hmmlearn's, by default",
        'hmmlearn\'s, with `implementation="scaling"`',
        f"Largest relative gap in log-likelihood, {ITERATIONS} iterations",
    ]
    print_header("", "upos", "xpos")
    for row in zip(labels, *results, strict=True):
        print_row(row)


if __name__ == "__main__":
    main()
