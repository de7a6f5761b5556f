"""Step 5: `en`, which adds features and lemmas to the two taggers."""

from pathlib import Path

from hmmtag.io.reading import read_sentences
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.network.model import NetworkModel
from hmmtag.models.whole_text.english import EnglishGrammar
from hmmtag.models.whole_text.tagger import Parts, WholeTextTagger
from hmmtag.models.whole_text.training import Row, columns_of, rows_of
from recipe import lemmas, sources


def english_tagger(
    corpora: Path, upos: ContextualModel, xpos: ContextualModel, feats: NetworkModel
) -> WholeTextTagger:
    treebank = read_sentences(corpora / "en_ewt-ud-train.conllu.gz", tagged=True)
    words = [row for sentence in treebank for row in rows_of(sentence)]
    xpos_tagger, feats_tagger = columns_of(map(_without_typo, words), upos, xpos, feats)
    parts = Parts.of(
        xpos=xpos_tagger,
        feats=feats_tagger,
        lemmatiser=lemmas.lemmatiser(corpora, words, upos.lexicon),
        grammar=EnglishGrammar(),
    )
    return WholeTextTagger(upos, parts)


def _without_typo(row: Row) -> Row:
    return row._replace(feats=sources.without_typo(row[1:4])[2])
