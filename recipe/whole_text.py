"""Step 4: `en`, which adds features and lemmas to the two students."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import hmmtag
from hmmtag.core.archive import decode_record, encode_record
from hmmtag.core.counts import count_corpus, merge_counts
from hmmtag.io.reading import read_sentences
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.markov.tagger import as_hmm, decoder_of
from hmmtag.models.whole_text.english import EnglishGrammar
from hmmtag.models.whole_text.tagger import Parts, WholeTextTagger
from hmmtag.models.whole_text.training import Row, columns_of, rows_of
from hmmtag.pipeline.tagger import model_bytes
from hmmtag.types import TaggedSentence
from recipe import lemmas, students

# With upos and xpos given, little is left to decide, and everyday sentences teach it best.
FEATURE_SOURCES = ("tatoeba", "news", "questions")
FEATURE_BEAM = 3


def english_file(corpora: Path, labelled: dict[str, Path], folder: Path) -> bytes:
    """Without the arrays that en-upos and en-penn in `folder` hold."""
    upos, xpos = (
        decoder_of(as_hmm(hmmtag.load(folder / f"{name}.hmmtag"), name)).model
        for name in ("en-upos", "en-penn")
    )
    gold = [rows_of(s) for s in read_sentences(corpora / "en_ewt-ud-train.conllu.gz", tagged=True)]
    words = [row for rows in gold for row in rows]
    more = students.without_test_sentences(map(_morphs, _feature_sentences(labelled)))
    own = count_corpus(map(_morphs, gold)).times(students.GOLD_WEIGHT)
    counts = merge_counts([own, count_corpus(more)])
    tuning = replace(students.TUNINGS["upos"], attributes={})
    feats = estimate_model(counts.respelled(), FEATURE_BEAM, tuning)
    xpos_tagger, feats_tagger = columns_of(map(_without_typo, words), upos, xpos, feats)
    parts = Parts.of(
        xpos=xpos_tagger,
        feats=feats_tagger,
        lemmatiser=lemmas.lemmatiser(corpora, words, upos.lexicon),
        grammar=EnglishGrammar(),
    )
    record = decode_record(model_bytes(WholeTextTagger(upos, parts)), "en")
    kept = ("xpos/tag_sets", "feats/", "lemmatiser/", "grammar/")
    record.arrays = {name: array for name, array in record.arrays.items() if name.startswith(kept)}
    record.settings["shares_english"] = True
    return encode_record(record)


def _feature_sentences(labelled: dict[str, Path]) -> Iterator[list[Row]]:
    """Also those where 's may be "has", which the voice of the participle shows."""
    for name, path in labelled.items():
        for rows in map(rows_of, read_sentences(path, tagged=True)):
            if name in FEATURE_SOURCES or _has_clitic_and_participle(rows):
                yield rows


def _has_clitic_and_participle(rows: list[Row]) -> bool:
    clitics = (at for at, row in enumerate(rows) if row.form in ("'s", "’s") and row.upos == "AUX")
    return any(row.xpos == "VBN" for at in clitics for row in rows[at : at + 4])


def _morphs(rows: list[Row]) -> TaggedSentence:
    return [(row.form, _without_typo(row).morph) for row in rows]


def _without_typo(row: Row) -> Row:
    """Or else a real word that EWT has only as a typo would always be called one."""
    if "Typo" not in row.feats:
        return row
    kept = (feature for feature in row.feats.split("|") if feature != "Typo=Yes")
    return row._replace(feats="|".join(kept) or "_")
