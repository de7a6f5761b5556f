"""The README's table: accuracy, speed and memory of English taggers, all doing the same job.

Each gives Penn tags to sentences that are already tokenised, in a process of its own on one core.
"""

import argparse
import json
import pickle
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import corpora
import peers
from measuring import on_one_core, peak_megabytes, print_header, print_row

import hmmtag

SENTENCES = 20_000  # of Brown, which none of the models has seen

# Each program defines `label`, from the `model` that it is given.
HMMTAG = "import hmmtag; label = hmmtag.load(counts_only=model == 'counts').label_sents"
SPACY = """
import spacy
nlp = spacy.load(model, exclude=["parser", "senter", "ner", "attribute_ruler", "lemmatizer"])
def label(sentences):
    docs = nlp.pipe(spacy.tokens.Doc(nlp.vocab, words) for words in sentences)
    return [[token.tag_ for token in doc] for doc in docs]
"""
NLTK = "import pickle; label = pickle.load(open(model, 'rb'))"
RUSTLING = """
from rustling.hmm import HiddenMarkovModel
hmm = HiddenMarkovModel(n_states={states})
hmm.load(model)
label = hmm.predict
"""
# NLTK would import these large packages just because they are installed, so they are hidden.
START = """
import itertools, json, sys, time
sys.modules.update(scipy=None, sklearn=None, matplotlib=None)
model = sys.argv[1]
"""
# The text is read a batch at a time, so that the memory is the tagger's. Only tagging is timed.
TAG_FILE = """
seconds, lines = 0, open(sys.argv[2], encoding="utf-8")
while batch := [json.loads(line) for line in itertools.islice(lines, 500)]:
    start = time.perf_counter()
    label(batch)
    seconds += time.perf_counter() - start
print(seconds)
"""


def rivals(asked: argparse.Namespace, folder: Path) -> dict[str, tuple[str, str, list[str] | None]]:
    """Each one's program and model, and the names of its tags if it answers with numbers."""
    train = corpora.load("ewt-xpos")[0]
    (folder / "nltk").write_bytes(pickle.dumps(peers.train_nltk_perceptron(train)))
    rustling = peers.train_rustling(train)
    rustling.model.save(str(folder / "rustling"))
    return {
        "hmmtag": (HMMTAG, "hybrid", None),
        "hmmtag, counts only": (HMMTAG, "counts", None),
        **{Path(own).name: (SPACY, own, None) for own in asked.spacy},
        "NLTK's perceptron": (NLTK, str(folder / "nltk"), None),
        "rustling's HMM": (
            RUSTLING.format(states=len(rustling.names)),
            str(folder / "rustling"),
            rustling.names,
        ),
    }


def accuracy(program: str, model: str, tags: list[str] | None) -> float:
    names = {"model": model}
    exec(program, names)

    def label(sentences: list[list[str]]) -> object:
        return names["label"](sentences)

    label.names = tags
    gold = hmmtag.read_corpus(corpora.treebank("en_gum", "dev"), column="xpos")
    return 100 * peers.accuracy(label, list(gold))


@on_one_core()
def main(asked: argparse.Namespace, folder: Path) -> None:
    text, taggers = corpora.unseen_text()[:SENTENCES], rivals(asked, folder)
    (path := folder / "text").write_text("".join(f"{json.dumps(own)}\n" for own in text))
    runs = [
        [sys.executable, "-c", START + program + TAG_FILE, model, path]
        for program, model, _ in taggers.values()
    ]
    rounds = [[float(subprocess.check_output(run)) for run in runs] for _ in range(asked.rounds)]
    print_header("Tagger", "GUM dev, % right", "Words a second", "Peak MB")
    for (name, tagger), run, times in zip(
        taggers.items(), runs, zip(*rounds, strict=True), strict=True
    ):
        speed = sum(map(len, text)) / statistics.median(times)
        print_row([name, f"{accuracy(*tagger):.2f}", f"{speed:,.0f}", f"{peak_megabytes(run):.0f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spacy", action="append", default=[], metavar="FOLDER", help="of a model")
    parser.add_argument("--rounds", type=int, default=3)
    with tempfile.TemporaryDirectory() as temporary:
        main(parser.parse_args(), Path(temporary))
