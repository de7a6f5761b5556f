"""Baum-Welch on EWT: accuracy from each start, and speed and likelihoods beside hmmlearn's."""

import corpora
import numpy as np
from measuring import again, median_times, on_one_core, print_header, print_row

import hmmtag

ITERATIONS = 5


def percent(tagger: hmmtag.Tagger, gold: corpora.Corpus) -> str:
    return f"{100 * hmmtag.evaluate(tagger, gold).accuracy:.2f}"


def beside_hmmlearn(text: list[list[str]], words: list[str], emissions: np.ndarray) -> list[str]:
    """From one start: flat transitions, and these emissions, [states, words]."""
    from hmmlearn.hmm import CategoricalHMM

    emissions = emissions / emissions.sum(axis=1, keepdims=True)
    tags = [f"S{state:02}" for state in range(len(emissions))]
    flat = dict.fromkeys(tags, 1 / len(tags))
    rows = [{words[i]: row[i] for i in np.flatnonzero(row)} for row in emissions]
    start = hmmtag.HMM(
        start=flat,
        transitions=dict.fromkeys(tags, flat),
        emissions=dict(zip(tags, rows, strict=True)),
    )
    ids = {word: index for index, word in enumerate(words)}
    symbols = np.array([[ids[word]] for sentence in text for word in sentence])
    results = {}

    def ours() -> None:
        run = hmmtag.baum_welch(text, init=start, iterations=ITERATIONS, tolerance=0)
        results["ours"] = np.array(run.log_likelihoods[:ITERATIONS])

    def theirs() -> None:
        peer = CategoricalHMM(
            len(tags), n_iter=ITERATIONS, tol=-np.inf, init_params="", implementation="scaling"
        )
        peer.startprob_ = np.full(len(tags), 1 / len(tags))
        peer.transmat_, peer.emissionprob_ = np.tile(peer.startprob_, (len(tags), 1)), emissions
        results["theirs"] = list(peer.fit(symbols, [*map(len, text)]).monitor_.history)

    seconds = [time / ITERATIONS for time in median_times(again(ours), again(theirs), rounds=3)]
    gap = np.abs(results["ours"] / results["theirs"] - 1).max()
    return [*(f"{time:.3f} s" for time in seconds), f"{seconds[1] / seconds[0]:.1f}", f"{gap:.0e}"]


@on_one_core()
def main() -> None:
    results, speeds = [], {}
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
        results.append(accuracies)
        words, tags = sorted(dictionary), sorted(set().union(*dictionary.values()))
        listed = np.array([[tag in dictionary[word] for word in words] for tag in tags], float)
        speeds[f"With a dictionary, {len(tags)} tags"] = beside_hmmlearn(text, words, listed)
    for states in (17, 45):
        emissions = np.random.default_rng(0).exponential(size=(states, len(words)))
        speeds[f"Without one, {states} states"] = beside_hmmlearn(text, words, emissions)
    labels = [
        "Test accuracy from a dictionary, no dev tags",
        "Test accuracy from 100 tagged sentences, before",
        "The same after learning, with dev",
    ]
    print_header("", "upos", "xpos")
    for row in zip(labels, *results, strict=True):
        print_row(row)
    print_header("An iteration", "hmmtag", "hmmlearn", "Times as fast", "Gap in log-likelihood")
    for label, cells in speeds.items():
        print_row([label, *cells])


if __name__ == "__main__":
    main()
