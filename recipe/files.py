"""The shipped files. Each part is stored once, and hmmtag.api.model_files puts them together."""

import hashlib

from hmmtag.api.model_files import SHARED_FILE
from hmmtag.core.archive import encode_record
from hmmtag.core.record import ModelRecord, identity_of
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.storing import record_of

_SHARED = ("forms.", "word_steps", "listed.", "network/")
_ENGLISH_ALONE = ("xpos/tag_sets", "feats/", "lemmatiser/", "grammar/")
_TIGHTEST = 9  # of zlib's levels. It also unpacks quickest
_WORTH_PACKING = 0.56  # as low as 20 MB allow, since unpacking is half of the time of loading


def shipped_files(english: Pipeline, penn: Pipeline) -> dict[str, bytes]:
    """By name. `english` is `en`, whose own tags are those of `en-upos`."""
    whole, xpos = record_of(english), record_of(penn)
    upos = record_of(Pipeline.of(english.model, column="upos"))
    shared = {name: array for name, array in upos.arrays.items() if name.startswith(_SHARED)}
    if any(identity_of(xpos.arrays[name]) != identity_of(shared[name]) for name in shared):
        raise ValueError("the two HMMs must know the same words, and have one network")
    # By this name, a head finds out that a network is not the one it was trained with.
    name = hashlib.sha256(repr(identity_of(shared["network/rows"])).encode()).hexdigest()[:16]
    for column in (upos, xpos):
        column.arrays = {key: own for key, own in column.arrays.items() if key not in shared}
        column.settings["shares"] = name
    whole.arrays = {
        key: own
        for key, own in whole.arrays.items()
        if key.startswith(_ENGLISH_ALONE) and "/network/" not in key
    }
    whole.settings["shares_english"] = True
    common = ModelRecord("shared", None, {"name": name}, shared)
    records = {SHARED_FILE: common, "en-upos": upos, "en-penn": xpos, "en": whole}
    return {
        file: encode_record(record, _TIGHTEST, _WORTH_PACKING) for file, record in records.items()
    }
