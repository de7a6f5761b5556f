"""`hmmtag explain`: why a sentence got its tags."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from hmmtag.api.hmm import as_hmm
from hmmtag.api.loading import open_model
from hmmtag.api.model_files import EXAMPLE_MODELS, SHIPPED_MODELS
from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.cli.files import FileCommand
from hmmtag.cli.options import lexicon_option, model_option, restricted, write_text, writes
from hmmtag.errors import NoPathError, OptionError, notice
from hmmtag.jobs.slips import NOT_ENGLISH, is_foreign_to
from hmmtag.models.markov.explaining import best_rival, enumerate_paths, trace_of
from hmmtag.models.markov.trace import ALGORITHMS
from hmmtag.report.terminal import show
from hmmtag.report.trellis_page import trellis_drawing, trellis_page
from hmmtag.report.trellis_terminal import explanation_blocks


@click.command("explain", cls=FileCommand)
@click.argument("text", nargs=-1, required=True, metavar="SENTENCE | WORD...")
@model_option
@lexicon_option
@click.option("--tokens", is_flag=True, help="Split SENTENCE at spaces only.")
@click.option(
    "--algorithm",
    type=click.Choice(ALGORITHMS),
    default="viterbi",
    show_default=True,
    help="Whose values the cells hold.",
)
@click.option("--steps", is_flag=True, help="Write out each cell's arithmetic.")
@click.option(
    "--why-not",
    multiple=True,
    metavar="WORD=TAG",
    help="Compare with the best path that has this tag. @3=TAG means word 3. May be repeated.",
)
@click.option("--exhaustive", is_flag=True, help="List every path over the words' candidates.")
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    default=12,
    show_default=True,
    metavar="N",
    help="Show at most this many states a word, and terms a state.",
)
@click.option(
    "--all-states", is_flag=True, help="Show the full grid, with its zeros and without pruning."
)
@writes("--html", "Also write a page to step through.")
@writes("--svg", "Also write the trellis as a drawing.")
def command(
    text: tuple[str, ...],
    model: str,
    beam: float | None,
    counts_only: bool,
    lexicon: str | None,
    tokens: bool,
    algorithm: str,
    steps: bool,
    why_not: tuple[str, ...],
    exhaustive: bool,
    max_states: int,
    all_states: bool,
    html: str | None,
    svg: str | None,
) -> None:
    """Show the trellis and the probabilities behind a sentence's tags.

    One argument is split as raw text, or at spaces for a model of symbols. Several arguments are
    taken as the words.

    \b
    Example:
      hmmtag explain "She promised to back the bill" --why-not back=NN
      hmmtag explain "silver wheels turn" -m silver-wheels --steps
    """
    is_file = text[-1].endswith((".json", ".hmmtag")) and Path(text[-1]).is_file()
    is_name = text[-1] in (*SHIPPED_MODELS, *EXAMPLE_MODELS) and len(text) == 2 and " " in text[0]
    if len(text) > 1 and (is_file or is_name):
        raise OptionError(f"{text[-1]} looks like a model. Name it with -m.")
    beam = 0 if all_states else beam
    tagger = restricted(as_hmm(open_model(model, beam, counts_only), "explain"), lexicon)
    written = _words(text, tagger, tokens or pipeline_of(tagger).model.reads_symbols)
    decoder = pipeline_of(tagger).decoder
    words = decoder.unmarked(written)[0]
    if len(words) < len(written):
        notice("the marks of emphasis are left out, as the words are tagged without them.")
    if not decoder.model.reads_symbols and is_foreign_to(decoder.model.lexicon, words):
        notice(NOT_ENGLISH)
    trace = trace_of(decoder, words, algorithm, max_states, all_states)
    wanted, rival, paths = _wanted_tags(why_not, words), None, None
    if trace.tags:
        rival = best_rival(decoder, words, wanted) if wanted else None
        paths = enumerate_paths(decoder, words) if exhaustive else None
    if html is not None:
        write_text(html, trellis_page(trace, rival, paths))
    if svg is not None:
        write_text(svg, trellis_drawing(trace))
    show(explanation_blocks(trace, steps, rival, paths))
    if dead_end := trace.dead_end:
        sys.stdout.flush()  # so that the error comes last
        raise NoPathError(dead_end)


def _words(text: Sequence[str], tagger: Tagger, at_spaces: bool) -> list[str]:
    if len(text) > 1:
        return list(text)
    if at_spaces:
        return text[0].split()
    sentences = pipeline_of(tagger).words_of(text[0])
    if len(sentences) > 1:
        notice(
            f"the text has {len(sentences)} sentences, and only the first is explained. "
            "To keep it whole, put spaces between its tokens and add --tokens."
        )
    return sentences[0] if sentences else []


def _wanted_tags(requests: Sequence[str], words: list[str]) -> dict[int, str]:
    wanted: dict[int, str] = {}
    for request in requests:
        position, tag = _position_and_tag(request, words)
        if wanted.setdefault(position, tag) != tag:
            raise OptionError(
                f"--why-not gives {words[position]!r} two tags. Ask for one at a time."
            )
    return wanted


def _position_and_tag(request: str, words: list[str]) -> tuple[int, str]:
    if (numbered := re.fullmatch(r"@([0-9]{1,9})=(.+)", request)) is not None:
        if not 1 <= int(numbered[1]) <= len(words):
            raise OptionError(f"--why-not {request}: the words are numbered 1 to {len(words)}")
        return int(numbered[1]) - 1, numbered[2]
    # Both words and tags may hold "=", so the sentence decides where the word ends.
    word = max((word for word in words if request.startswith(f"{word}=")), key=len, default=None)
    if word is None:
        raise OptionError(
            f"--why-not takes WORD=TAG, and {request!r} starts with no word of the sentence. "
            f"The words are: {', '.join(map(repr, words))}"
        )
    places, tag = [at for at, each in enumerate(words) if each == word], request[len(word) + 1 :]
    if len(places) > 1:
        choices = " or ".join(f"@{at + 1}={tag}" for at in places)
        raise OptionError(f"{word!r} is in the sentence {len(places)} times. Use {choices}")
    return places[0], tag
