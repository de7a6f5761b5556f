"""Joins corpus/ to taggers/: whole files tagged or converted as a stream."""

from hmmtag.pipeline.files import Job, plan_job

__all__ = ["Job", "plan_job"]
