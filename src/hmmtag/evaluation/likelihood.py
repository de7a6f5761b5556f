"""How probable a model finds some text."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Likelihood:
    """Of one sentence, or added up over many."""

    log_likelihood: float = 0.0  # natural; -inf for what the model holds impossible
    tokens: int = 0
    sentences: int = 0

    def __add__(self, other: "Likelihood") -> "Likelihood":
        return Likelihood(
            self.log_likelihood + other.log_likelihood,
            self.tokens + other.tokens,
            self.sentences + other.sentences,
        )

    @property
    def perplexity(self) -> float:
        """exp(-log-likelihood / tokens). A sentence's end is paid for, but is not a token."""
        exponent = -self.log_likelihood / self.tokens
        return math.exp(exponent) if exponent < 700 else math.inf

    def to_dict(self) -> dict[str, float | None]:
        """JSON has no infinities, so they become None."""
        figures = {"log_likelihood": self.log_likelihood, "perplexity": self.perplexity}
        finite = {name: value if math.isfinite(value) else None for name, value in figures.items()}
        return {**finite, "tokens": self.tokens}
