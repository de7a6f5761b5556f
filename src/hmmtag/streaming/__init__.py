"""Joins corpus/ to a tagger: whole files tagged or converted as a stream."""

from hmmtag.streaming.job import Job, plan_job

__all__ = ["Job", "plan_job"]
