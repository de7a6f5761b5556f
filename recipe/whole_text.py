"""Step 5: `en`, which adds features and lemmas to the two taggers."""

from pathlib import Path

from hmmtag.io.reading import read_sentences
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.network.model import NetworkModel
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.whole_text.stages import Lazy, further_stages
from hmmtag.pipeline.whole_text.training import columns_of
from hmmtag.pipeline.whole_text.treebank import Row, rows_of
from recipe import lemmas, sources


def english_tagger(
    corpora: Path, upos: ContextualModel, xpos: ContextualModel, feats: NetworkModel
) -> Pipeline:
    treebank = read_sentences(corpora / "en_ewt-ud-train.conllu.gz", tagged=True)
    words = [row for sentence in treebank for row in rows_of(sentence)]
    columns = columns_of(map(_without_typo, words), upos, xpos, feats)
    lemmatiser = Lazy.of(lemmas.lemmatiser(corpora, words, upos.lexicon))
    stages = further_stages(upos.lexicon, *columns, lemmatiser, is_english=True)
    return Pipeline.of(upos, column="upos", further_stages=stages)


def _without_typo(row: Row) -> Row:
    return row._replace(feats=sources.without_typo(row[1:4])[2])
