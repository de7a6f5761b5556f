"""Step 4: `en`, which adds features and lemmas to the two students."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import hmmtag
from hmmtag.core.archive import decode_record, encode_record
from hmmtag.core.counts import count_corpus, merge_counts
from hmmtag.io.reading import read_sentences
from hmmtag.models.contextual.tagger import DEFAULT_BEAM
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.markov.tagger import as_hmm, decoder_of
from hmmtag.models.whole_text.lemmatiser import Lemmatiser
from hmmtag.models.whole_text.tagger import Parts, WholeTextTagger
from hmmtag.models.whole_text.training import Row, columns_of, lemma_pairs, rows_of
from hmmtag.pipeline.tagger import model_bytes
from recipe import students, wordnet

# With upos and xpos given, little is left to decide, and everyday sentences teach it best.
FEATURE_SOURCES = ("tatoeba", "news", "questions")
_UPOS = {"n": "NOUN", "v": "VERB", "a": "ADJ", "r": "ADV"}
_INFLECTED = ("NNS", "VBD", "VBN", "VBG", "JJR", "JJS", "RBR", "RBS")


def english_file(corpora: Path, labelled: dict[str, Path], folder: Path) -> bytes:
    """Without the arrays that en-upos and en-penn in `folder` hold."""
    upos, xpos = (
        decoder_of(as_hmm(hmmtag.load(folder / f"{name}.hmmtag"), name)).model
        for name in ("en-upos", "en-penn")
    )
    gold = [rows_of(s) for s in read_sentences(corpora / "en_ewt-ud-train.conllu.gz", tagged=True)]
    rest = read_sentences([labelled[name] for name in FEATURE_SOURCES], tagged=True)
    tagged = ([(row.form, row.morph) for row in rows] for rows in gold)
    more = students.without_test_sentences([(r.form, r.morph) for r in rows_of(s)] for s in rest)
    counts = merge_counts([count_corpus(tagged).times(students.GOLD_WEIGHT), count_corpus(more)])
    tuning = replace(students.TUNINGS["upos"], favour={})
    feats = estimate_model(counts.respelled(), DEFAULT_BEAM, tuning)
    words = [row for rows in gold for row in rows]
    xpos_tagger, feats_tagger = columns_of(words, upos, xpos, feats)
    parts = Parts.of(xpos=xpos_tagger, feats=feats_tagger, lemmatiser=lemmatiser(corpora, words))
    record = decode_record(model_bytes(WholeTextTagger(upos, parts)), "en")
    own = ("xpos/tag_sets", "feats/", "lemmatiser/")
    record.arrays = {name: array for name, array in record.arrays.items() if name.startswith(own)}
    record.settings["shares_english"] = True
    return encode_record(record)


def lemmatiser(corpora: Path, gold: list[Row]) -> Lemmatiser:
    known, irregular = defaultdict(list), []
    for lemma, word_class, _, forms in wordnet.read_table(corpora / "wordnet-lemmas.tsv.gz"):
        if " " not in lemma and lemma.islower():
            known[_UPOS[word_class]].append(lemma)
            listed = [form for form in forms.split("|") if form and " " not in form]
            irregular += [
                ((form, _UPOS[word_class], tag, "_"), lemma)
                for form, tag in wordnet.inflections(lemma, word_class, listed)
                if form in listed and tag in _INFLECTED
            ]
    return Lemmatiser.learn([*lemma_pairs(gold), *irregular], known)
