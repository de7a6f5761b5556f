"""`hmmtag stats`: how hard a corpus is."""

from dataclasses import asdict, replace
from typing import Any

import click

from hmmtag.cli.corpus_options import mapping_option
from hmmtag.cli.files import FileCommand
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import json_option, print_json, reads
from hmmtag.cli.progress import progress
from hmmtag.evaluation.statistics import TagCounts, corpus_stats, counting
from hmmtag.io.tagsets import TagMapping
from hmmtag.jobs.inputs import Inputs
from hmmtag.report.corpus import ratio_blocks, stats_blocks, word_blocks


@click.command("stats", cls=FileCommand)
@click.option("--word", "words", multiple=True, metavar="WORD", help="Show just this word's tags.")
@click.option(
    "--tag", "tags", multiple=True, metavar="TAG", help="Show what follows this tag, and its words."
)
@reads("--against", "Count the words that only one corpus has.")
@click.option("--lowercase", is_flag=True, help="Count words that differ only in case as one.")
@json_option
@input_options
@mapping_option
def command(
    inputs: Inputs,
    words: tuple[str, ...],
    tags: tuple[str, ...],
    against: str | None,
    lowercase: bool,
    as_json: bool,
    mapping: TagMapping | None,
) -> None:
    """Count a tagged corpus's words, tags and ambiguity.

    \b
    Example:
      hmmtag stats train.conllu --against test.conllu
      hmmtag stats train.conllu --column xpos --tag DT
      hmmtag stats brown/ --lowercase --map-tags brown-base --word back
    """
    if (words or tags) and against is not None:
        raise click.UsageError(
            f"give either {'--word' if words else '--tag'} or --against, not both."
        )
    by_tag = {tag: TagCounts() for tag in tags}
    with progress() as bar:
        pairs = inputs.pairs(mapping, bar)
        stats = corpus_stats(
            counting(pairs, by_tag, lowercase) if tags else pairs, lowercase=lowercase
        )
        unknown = None
        if against is not None:
            pairs = replace(inputs, paths=(against,)).pairs(None, bar)
            other = corpus_stats(pairs, lowercase=lowercase)
            unknown = stats.unknown_to(other), other.unknown_to(stats)
    tags_by_word = {word: stats.tags_of(word) for word in words}
    if as_json:
        data: dict[str, Any] = {"words": tags_by_word} if words else {}
        if tags:
            data["tags"] = {tag: counts.to_dict() for tag, counts in by_tag.items()}
        data = data or stats.to_dict()
        if unknown:
            data["unknown"] = {"in_corpus": asdict(unknown[0]), "in_other": asdict(unknown[1])}
        print_json(data)
    else:
        from hmmtag.report.terminal import show

        chosen = [*word_blocks(tags_by_word), *ratio_blocks(by_tag)]
        show(chosen or stats_blocks(stats, unknown))
