"""What the commands that read a tagged corpus share: its tags' mapping, and training options."""

import functools
from collections.abc import Callable
from typing import Any

import click
from click import option

from hmmtag.cli.options import reads
from hmmtag.io.tagsets import load_mapping

_METHOD_OPTIONS = {
    "smoothing": option(
        "--smoothing",
        type=click.Choice(["none", "add-k", "interpolated"]),
        help="bigram, trigram: how to smooth transitions. [default: interpolated]",
    ),
    "k": option(
        "-k",
        "--k",
        type=float,
        help="bigram, trigram: the k of add-k, for transitions. [default: 1]",
    ),
    "emission_k": option(
        "--emission-k",
        type=float,
        metavar="K",
        help="bigram, trigram: smooth emissions, by adding K to each count of a word and a tag.",
    ),
    "unknown": option(
        "--unknown",
        type=click.Choice(["prior", "suffix", "add-k"]),
        help="bigram, trigram: guess unknown words by the corpus-wide tag distribution, by suffix "
        "and capitalisation, or as words with a count of 0. [default: suffix; with --emission-k, "
        "add-k]",
    ),
    "end_state": option(
        "--no-end-state",
        "end_state",
        flag_value=False,
        default=None,
        help="bigram, trigram: let a sentence stop anywhere at no cost.",
    ),
    "beam": option(
        "--beam",
        type=float,
        metavar="WIDTH",
        help="HMMs: keep states within e^WIDTH of the best; 0 turns pruning off.",
    ),
    "word_list": reads(
        "--word-list",
        "hmm: a word and its possible tags or classes on each line, as soft evidence.",
    ),
    "min_count": option(
        "--min-count",
        type=float,
        metavar="N",
        help="hmm: make the model smaller, by dropping word pairs seen fewer than N times.",
    ),
    "order": option(
        "--order", type=int, help="ngram: 2 looks at one previous tag, 3 at two. [default: 2]"
    ),
    "rules": reads("--rules", "rules: the rule file to apply."),
    "max_rules": option(
        "--max-rules", type=int, help="brill: the most rules to learn. [default: 500]"
    ),
    "epochs": option("--epochs", type=int, help="perceptron: passes over the corpus. [default: 6]"),
}


def mapping_option(function: Callable[..., None]) -> Callable[..., None]:
    """Add --map-tags to a command, which gets it as `mapping: TagMapping | None`.

    When the command has ended, the user is told of the tags that the mapping did not list.
    """

    @reads(
        "--map-tags",
        "Rename tags by penn-upos, brown-upos, brown-base, or a file of old and new tags.",
        "MAPPING",
    )
    @functools.wraps(function)
    def with_mapping(*arguments: Any, map_tags: str | None, **others: Any) -> None:
        encoding = click.get_current_context().params.get("encoding")
        mapping = None if map_tags is None else load_mapping(map_tags, encoding)
        function(*arguments, mapping=mapping, **others)
        if mapping:
            mapping.warn_of_losses()

    return with_mapping


def method_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the methods' own options. The command gets those that were given as `options`."""

    @functools.wraps(function)
    def with_options(*arguments: Any, **keywords: Any) -> None:
        values = {name: keywords.pop(name) for name in _METHOD_OPTIONS}
        options = {name: value for name, value in values.items() if value is not None}
        function(*arguments, options=options, **keywords)

    command: Callable[..., None] = with_options
    for add_option in reversed(_METHOD_OPTIONS.values()):
        command = add_option(command)
    return command
