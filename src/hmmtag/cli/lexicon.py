"""The --lexicon option."""

import click

from hmmtag.cli.files import READ
from hmmtag.errors import DataError
from hmmtag.io.dictionary import read_dictionary
from hmmtag.pipeline.tagger import SomeTagger

lexicon_option = click.option(
    "--lexicon",
    type=READ,
    metavar="FILE",
    help="Restrict words to given tags: a word and its tags on each line.",
)


def restricted(tagger: SomeTagger, lexicon: str | None, encoding: str | None = None) -> SomeTagger:
    if lexicon is None:
        return tagger
    allowed = read_dictionary(lexicon, encoding)
    try:
        return tagger.with_lexicon(allowed)
    except DataError as error:
        raise DataError(error.cause, lexicon) from None
