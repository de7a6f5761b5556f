"""Joins corpus/ to taggers/: whole files tagged or converted as a stream."""

from hmmtag.pipeline.files import process_files

__all__ = ["process_files"]
