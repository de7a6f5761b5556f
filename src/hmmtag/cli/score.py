"""`hmmtag score`: how probable a model finds each sentence."""

import json
import math

import click

from hmmtag.cli.files import FileCommand
from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.options import json_option, model_option
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, NoPathError, notice
from hmmtag.evaluation.likelihood import Likelihood
from hmmtag.models.loading import open_model
from hmmtag.models.markov.tagger import as_hmm
from hmmtag.pipeline.tagger import Tagger
from hmmtag.report.drawing.lettering import counted, visible


@click.command("score", cls=FileCommand)
@input_options
@model_option
@json_option
def command(inputs: Inputs, model: str, beam: float | None, as_json: bool) -> None:
    """Print each sentence's log-likelihood and perplexity, and the total.

    Logarithms are natural. Perplexity is exp(-log-likelihood / tokens). With the default method,
    and for unknown words, the figures are scores rather than true probabilities.

    \b
    Example:
      echo "2 1 3 2 2" | hmmtag score -m ice-cream
    """
    tagger, total = as_hmm(open_model(model, beam), "score"), Likelihood()
    for sentence in inputs.for_tagger(tagger).sentences(tagged=False):
        one = Likelihood(tagger.log_likelihood(sentence.words), len(sentence.words), 1)
        if one.log_likelihood == -math.inf and total.log_likelihood > -math.inf:
            _say_why_impossible(tagger, sentence)
        if as_json:  # written a piece at a time, so that memory stays flat
            opening = ",\n  " if total.sentences else '{"sentences": [\n  '
            entry = {**one.to_dict(), "words": sentence.words}
            click.echo(opening + json.dumps(entry, ensure_ascii=False), nl=False)
        else:
            if not total.sentences:
                click.echo("log-likelihood\tperplexity\ttokens\tsentence")
            _print_row(one, visible(" ".join(sentence.words)))
        total += one
    if not total.tokens:
        raise DataError("there is no text to score", str(inputs))
    if as_json:
        click.echo(f"\n], {json.dumps(total.to_dict())[1:]}")
    else:
        _print_row(total, f"total of {counted(total.sentences, 'sentence')}")


def _say_why_impossible(tagger: Tagger, sentence: Sentence) -> None:
    try:
        tagger.tag(sentence.words)
    except NoPathError as error:
        notice(str(sentence.error(0, str(error))))


def _print_row(figures: Likelihood, label: str) -> None:
    click.echo(f"{figures.log_likelihood:.6f}\t{figures.perplexity:.4f}\t{figures.tokens}\t{label}")
