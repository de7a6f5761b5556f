"""From a pipeline to the record that a model file holds, and back."""

from dataclasses import replace

from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import Credit, ModelRecord, Storable
from hmmtag.errors import ModelError
from hmmtag.models.pins import Pins
from hmmtag.models.registry import METHODS, WHOLE_TEXT
from hmmtag.models.terms import Terms
from hmmtag.pipeline.pipeline import Pipeline


def record_of(pipeline: Pipeline) -> ModelRecord:
    model = pipeline.model
    record = ModelRecord(pipeline.method, pipeline.column, dict(model.settings))
    parts: list[Storable] = [model.lexicon, model, pipeline.terms, pipeline.pins]
    for own in (*parts, *pipeline.further_stages):
        own.store(record)
    if pipeline.credit:
        pipeline.credit.store(record)
    for name, part in (("tokeniser", pipeline.tokeniser), ("expander", pipeline.expander)):
        if part:
            record.put_part(name, part)
    return record


def restored(record: ModelRecord) -> Pipeline:
    """Raises `Damage` or `OptionError` for what cannot be right."""
    is_whole_text = record.method == WHOLE_TEXT
    if not (method := METHODS.get("hmm" if is_whole_text else record.method)):
        cause = f"the method {record.method!r:.40} is newer than this hmmtag. Upgrade it."
        raise ModelError(f"{record.source}: {cause}")
    lexicon = Lexicon.restore(record)
    pipeline = Pipeline(
        method.model_class().restore(record, lexicon),
        Terms.restore(record, lexicon),
        Pins.restore(record, len(lexicon.tags)),
        record.column,
        Credit.restore(record),
    )
    if is_whole_text:
        from hmmtag.pipeline.whole_text.storing import with_whole_text_parts

        return with_whole_text_parts(pipeline, record)
    return pipeline


def counts_alone(record: ModelRecord) -> ModelRecord:
    """Its HMMs without their heads. A column that has no HMM still needs the network."""
    heads = "head.", "xpos/head."
    return replace(
        record, arrays={k: v for k, v in record.arrays.items() if not k.startswith(heads)}
    )
