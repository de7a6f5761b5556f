"""What `explain` returns."""

from dataclasses import dataclass

from hmmtag.models.markov.trace import Trace


@dataclass(frozen=True, repr=False)
class Explanation:
    """A sentence's trellis, which draws itself in a notebook.

    Where the model has no path, `tags` is empty and both logarithms are -inf.
    """

    words: list[str]
    tags: list[str]  # the best path, as `tag` gives it
    log_prob: float  # of that path
    log_likelihood: float  # of all paths
    _trace: Trace

    @classmethod
    def of(cls, trace: Trace) -> "Explanation":
        return cls(trace.words, trace.tags, trace.log_prob, trace.log_likelihood, trace)

    def __repr__(self) -> str:
        pairs = map("/".join, zip(self.words, self.tags, strict=False))
        return f"<hmmtag explanation: {self._trace.dead_end or ' '.join(pairs)}>"

    def _repr_html_(self) -> str:
        from hmmtag.report.explanation.page import trellis_drawing

        # Without scripts or style sheets, which notebooks strip out or let leak.
        return f"<div>{trellis_drawing(self._trace)}</div>"
