"""The shipped files. Each part is stored once, and hmmtag.models.loading puts them together."""

import hashlib

from hmmtag.core.archive import ModelRecord, decode_record, encode_record
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.contextual.tagger import ContextualTagger
from hmmtag.models.network.network import Network
from hmmtag.pipeline.tagger import Tagger, model_bytes, with_column


def network_file(network: Network) -> bytes:
    network.store(record := ModelRecord("network", None, {"name": _name_of(network)}))
    return encode_record(record)


def column_file(model: ContextualModel, column: str) -> bytes:
    record = _record_of(with_column(ContextualTagger(model), column))
    record.arrays = {k: v for k, v in record.arrays.items() if not k.startswith("network/")}
    record.settings["shares_network"] = _name_of(model.head.network)
    return encode_record(record)


def whole_text_file(english: Tagger) -> bytes:
    record, kept = _record_of(english), ("xpos/tag_sets", "feats/", "lemmatiser/", "grammar/")
    record.arrays = {name: array for name, array in record.arrays.items() if name.startswith(kept)}
    record.settings["shares_english"] = True
    return encode_record(record)


def _record_of(tagger: Tagger) -> ModelRecord:
    return decode_record(model_bytes(tagger), "the new model")


def _name_of(network: Network) -> str:
    """By which a head finds out that a network is not the one it was trained with."""
    return hashlib.sha256(network.rows.tobytes()).hexdigest()[:16]
