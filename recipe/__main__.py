"""python -m recipe CORPORA [--work FOLDER]

The long steps leave their results in the work folder, and a later run goes on from there.
"""

import argparse
import gc
from functools import cache
from pathlib import Path

import hmmtag
from hmmtag.models.network.head import Head
from hmmtag.models.network.model import NetworkModel
from hmmtag.pipeline.pipeline import Pipeline
from recipe import files, label, sources, students, whole_text, wordnet
from recipe.sources import Word, Words

# The HMMs' emissions are multiplied by the network's probabilities to this power.
NETWORK_POWER = 0.8


def labelled_sources(corpora: Path, work: Path, gold: list[sources.Sentence]) -> list[Words]:
    @cache
    def labeller() -> label.Labeller:
        from recipe.fine_tune import fine_tuned_teacher

        return fine_tuned_teacher(corpora, work / "teacher.pt").label

    analyses = [*map(sources.without_typo, sources.analyses_of(gold))]
    labelled = []
    for name in sources.source_names(corpora):
        sentences = sources.read_source(corpora, name)
        labelled += label.label_sentences(
            sentences, analyses, lambda new: labeller()(new), work / "labels.db"
        )
        print(f"labelled {name}", flush=True)
    return [*students.without_test_sentences(labelled)]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--work", type=Path, default=Path("build/recipe"))
    parser.add_argument("--output", type=Path, default=Path(hmmtag.__file__).parent / "data")
    asked = parser.parse_args()
    corpora, work = asked.corpora, asked.work
    if not (corpora / "english-text").is_dir():
        parser.error(f"{corpora} has no english-text folder. See docs/english-models.md.")
    from recipe.network.training import train_network  # which needs PyTorch

    gc.set_threshold(1_000_000)  # or it would walk millions of words again and again
    work.mkdir(parents=True, exist_ok=True)
    treebank = sources.read_treebank(corpora / "en_ewt-ud-train.conllu.gz")
    gold = [[*map(Word, own.words, map(sources.without_typo, own.analyses))] for own in treebank]
    labelled, listed = labelled_sources(corpora, work, treebank), wordnet.read_forms(corpora)

    network, layers = train_network(gold, labelled, listed, work / "network.pt")
    heads = {column: Head(network, layer, NETWORK_POWER) for column, layer in layers.items()}
    upos, xpos = (
        students.count_model(gold, labelled, listed, column).with_head(heads[column])
        for column in ("upos", "xpos")
    )
    analyses = {word.analysis for sentence in gold for word in sentence}
    feats = NetworkModel(sources.labels_of(analyses, "morph"), heads["morph"])
    english = whole_text.english_tagger(corpora, upos, xpos, feats)
    for name, data in files.shipped_files(english, Pipeline.of(xpos, column="xpos")).items():
        (asked.output / f"{name}.hmmtag").write_bytes(data)
        print(f"wrote {name}", flush=True)


if __name__ == "__main__":
    main()
