"""`hmmtag score`: how probable a model finds each sentence."""

import json
import math
from typing import NamedTuple

import click

from hmmtag.api.hmm import as_hmm
from hmmtag.api.loading import open_model
from hmmtag.cli.files import FileCommand
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import json_option, model_option
from hmmtag.errors import DataError, NoPathError, notice
from hmmtag.jobs.inputs import Inputs
from hmmtag.report.formatting import counted, visible


class _Likelihood(NamedTuple):
    """Of one sentence, or added up over many."""

    log_likelihood: float  # natural; -inf for what the model holds impossible
    tokens: int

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

    def print_row(self, label: str) -> None:
        click.echo(f"{self.log_likelihood:.6f}\t{self.perplexity:.4f}\t{self.tokens}\t{label}")


@click.command("score", cls=FileCommand)
@input_options
@model_option
@json_option
def command(
    inputs: Inputs, model: str, beam: float | None, counts_only: bool, as_json: bool
) -> None:
    """Print each sentence's log-likelihood and perplexity, and the total.

    Logarithms are natural. Perplexity is exp(-log-likelihood / tokens). With the default method,
    and for unknown words, the figures are scores rather than true probabilities.

    \b
    Example:
      echo "2 1 3 2 2" | hmmtag score -m ice-cream
    """
    tagger = as_hmm(open_model(model, beam, counts_only), "score")
    total, count = _Likelihood(0.0, 0), 0
    for sentence in inputs.for_tagger(tagger).sentences(tagged=False):
        one = _Likelihood(tagger.log_likelihood(sentence.words), len(sentence.words))
        if one.log_likelihood == -math.inf and total.log_likelihood > -math.inf:
            try:
                tagger.tag(sentence.words)
            except NoPathError as error:  # which says why the sentence is impossible
                notice(str(sentence.error(0, str(error))))
        if as_json:  # written a piece at a time, so that memory stays flat
            opening = ",\n  " if count else '{"sentences": [\n  '
            entry = {**one.to_dict(), "words": sentence.words}
            click.echo(opening + json.dumps(entry, ensure_ascii=False), nl=False)
        else:
            if not count:
                click.echo("log-likelihood\tperplexity\ttokens\tsentence")
            one.print_row(visible(" ".join(sentence.words)))
        total = _Likelihood(total.log_likelihood + one.log_likelihood, total.tokens + one.tokens)
        count += 1
    if not total.tokens:
        raise DataError("there is no text to score", str(inputs))
    if as_json:
        click.echo(f"\n], {json.dumps(total.to_dict())[1:]}")
    else:
        total.print_row(f"total of {counted(count, 'sentence')}")
