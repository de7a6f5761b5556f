"""Restoring the parts of a whole-text model. The larger wait until a column needs them."""

from collections.abc import Callable
from dataclasses import replace

from hmmtag.core.record import ModelRecord, reporting_damage, require
from hmmtag.models.lemmas.lemmatiser import Lemmatiser
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.whole_text.columns import ColumnTagger
from hmmtag.pipeline.whole_text.stages import Lazy, Part, further_stages


def with_whole_text_parts(pipeline: Pipeline, record: ModelRecord) -> Pipeline:
    def lazy(name: str, restore: Callable[[ModelRecord], Part]) -> Lazy[Part] | None:
        def make() -> Part:
            with reporting_damage(part.source):
                return restore(part)

        part = record.part(name)
        return Lazy(make) if part.arrays else None

    def xpos_count() -> int:
        return len(xpos.get().model.lexicon.tags) if xpos else 0

    upos = pipeline.model.lexicon
    xpos = lazy("xpos", lambda part: ColumnTagger.restore(part, len(upos.tags), 0))
    feats = lazy("feats", lambda part: ColumnTagger.restore(part, len(upos.tags), xpos_count()))
    lemmatiser, is_english = lazy("lemmatiser", Lemmatiser), bool(record.part("grammar").arrays)
    require(not is_english or (xpos and feats), "its grammar has no columns to go by")
    pipeline = replace(
        pipeline, further_stages=further_stages(upos, xpos, feats, lemmatiser, is_english)
    )
    if (part := record.part("tokeniser")).arrays:
        from hmmtag.tokenize.learned.tokeniser import Tokeniser

        pipeline = replace(pipeline, tokeniser=Tokeniser.restore(part))
    if (part := record.part("expander")).arrays:
        from hmmtag.tokenize.multiwords import Expander

        pipeline = replace(pipeline, expander=Expander.restore(part))
    return pipeline
