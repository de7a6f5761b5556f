"""The --map-tags option."""

import functools
from collections.abc import Callable
from typing import Any

import click

from hmmtag.cli.files import READ
from hmmtag.io.mapping import load_mapping


def mapping_option(function: Callable[..., None]) -> Callable[..., None]:
    """Add --map-tags to a command, which gets it as `mapping: TagMapping | None`.

    When the command has ended, the user is told of the tags that the mapping did not list.
    """

    @click.option(
        "--map-tags",
        type=READ,
        metavar="MAPPING",
        help="Rename tags by penn-upos, brown-upos, brown-base, or a file of old and new tags.",
    )
    @functools.wraps(function)
    def with_mapping(*arguments: Any, map_tags: str | None, **others: Any) -> None:
        encoding = click.get_current_context().params.get("encoding")
        mapping = None if map_tags is None else load_mapping(map_tags, encoding)
        function(*arguments, mapping=mapping, **others)
        if mapping:
            mapping.warn_of_losses()

    return with_mapping
