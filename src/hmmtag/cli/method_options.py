"""The training methods' own options."""

import functools
from collections.abc import Callable
from typing import Any

import click

from hmmtag.cli.files import READ

_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "smoothing": (
        "--smoothing",
        {
            "type": click.Choice(["none", "add-k", "interpolated"]),
            "help": "bigram, trigram: how to smooth transitions. [default: interpolated]",
        },
    ),
    "k": ("-k/--k", {"type": float, "help": "bigram, trigram: the k of add-k. [default: 1]"}),
    "unknown": (
        "--unknown",
        {
            "type": click.Choice(["prior", "suffix"]),
            "help": "bigram, trigram: guess unknown words by the corpus-wide tag distribution, or "
            "by suffix and capitalisation. [default: suffix]",
        },
    ),
    "end_state": (
        "--no-end-state",
        {"flag_value": False, "help": "bigram, trigram: let a sentence stop anywhere at no cost."},
    ),
    "beam": (
        "--beam",
        {
            "type": float,
            "metavar": "WIDTH",
            "help": "HMMs: keep states within e^WIDTH of the best; 0 turns pruning off.",
        },
    ),
    "word_list": (
        "--word-list",
        {
            "type": READ,
            "metavar": "FILE",
            "help": "hmm: a word and its possible tags or classes on each line, as soft evidence.",
        },
    ),
    "min_count": (
        "--min-count",
        {
            "type": float,
            "metavar": "N",
            "help": "hmm: make the model smaller, by dropping word pairs seen fewer than N times.",
        },
    ),
    "order": (
        "--order",
        {"type": int, "help": "ngram: 2 looks at one previous tag, 3 at two. [default: 2]"},
    ),
    "rules": (
        "--rules",
        {"type": READ, "metavar": "FILE", "help": "rules: the rule file to apply."},
    ),
    "max_rules": (
        "--max-rules",
        {"type": int, "help": "brill: the most rules to learn. [default: 500]"},
    ),
    "epochs": (
        "--epochs",
        {"type": int, "help": "perceptron: passes over the corpus. [default: 6]"},
    ),
}


def method_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add them to a command, which gets those that were given as `options: dict[str, Any]`."""

    @functools.wraps(function)
    def with_options(*arguments: Any, **keywords: Any) -> None:
        values = {name: keywords.pop(name) for name in _OPTIONS}
        options = {name: value for name, value in values.items() if value is not None}
        function(*arguments, options=options, **keywords)

    for name, (flags, settings) in reversed(_OPTIONS.items()):
        with_options = click.option(*flags.split("/"), name, default=None, **settings)(with_options)
    return with_options
