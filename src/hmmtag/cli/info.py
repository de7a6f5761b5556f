"""`hmmtag info`: what a model is and holds."""

import json
from pathlib import Path
from typing import Any

import click

from hmmtag.api.hmm import as_hmm
from hmmtag.api.methods import RulesTagger, TabularTagger
from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.cli.files import MODEL, FileCommand
from hmmtag.cli.options import (
    json_option,
    lexicon_option,
    print_json,
    restricted,
    write_text,
    writes,
)
from hmmtag.errors import OptionError
from hmmtag.report.model import load_with_summary, probability_blocks, summary_blocks

_DOT_SUFFIXES = (".dot", ".gv")


@click.command("info", cls=FileCommand)
@click.argument("named", type=MODEL, required=False, metavar="[MODEL]")
@click.option("-m", "--model", type=MODEL, metavar="MODEL", help="Another way to name the model.")
@json_option
@click.option(
    "--word",
    "words",
    multiple=True,
    metavar="WORD",
    help="Show its tags with counts and probabilities, or the guess at it. May be repeated.",
)
@lexicon_option
@click.option("--tables", is_flag=True, help="Print the transition and emission probabilities.")
@click.option("--rules", is_flag=True, help="Print the rules of a rules or brill model.")
@writes("--export", "Write the probabilities as JSON, which -m reads.")
@writes("--graph", "Draw an HMM as an automaton: .svg, .dot or .gv.")
def command(
    named: str | None,
    model: str | None,
    as_json: bool,
    words: tuple[str, ...],
    lexicon: str | None,
    tables: bool,
    rules: bool,
    export: str | None,
    graph: str | None,
) -> None:
    """Describe a model: en-penn (the default), another by name, a model file, or tables in JSON.

    \b
    Example:
      hmmtag info en-upos --word back
      hmmtag info ice-cream --tables --graph ice-cream.svg
    """
    if named is not None and model is not None:
        raise click.UsageError("name the model once: as an argument, or with -m.")
    if as_json + tables + rules > 1:
        raise click.UsageError("choose one of --json, --tables and --rules.")
    if words and (tables or rules):
        raise click.UsageError("choose one of --word, --tables and --rules.")
    if not all(word.strip() for word in words):
        raise click.UsageError("--word needs a word, and this one is blank.")
    if lexicon is not None and not words:
        raise click.UsageError("--lexicon goes with --word.")
    if graph is not None and Path(graph).suffix.lower() not in (".svg", *_DOT_SUFFIXES):
        raise click.UsageError(f"--graph writes SVG or DOT: end {graph} in .svg, .dot or .gv.")
    model = next(name for name in (named, model, "en-penn") if name is not None)
    tagger, summary = load_with_summary(model)

    # Whatever may be refused comes before any file is written.
    kind = f"the method of {model} is {tagger.method}"
    if rules and not isinstance(tagger, RulesTagger):
        raise OptionError(f"--rules is for the rules and brill methods, and {kind}")
    probabilities = _tables(tagger, kind) if tables or export is not None else {}
    with_lexicon = restricted(tagger, lexicon)
    if graph is not None:
        from hmmtag.report.automaton import Automaton, automaton_dot, automaton_drawing

        draw = automaton_dot if Path(graph).suffix.lower() in _DOT_SUFFIXES else automaton_drawing
        write_text(graph, draw(Automaton(pipeline_of(as_hmm(tagger, "--graph")).decoder.model)))
    if export is not None:
        write_text(export, json.dumps(probabilities, ensure_ascii=False, indent=2) + "\n")

    if words:
        _describe_words(with_lexicon, words, as_json)
    elif as_json:
        print_json(summary)
    elif rules and isinstance(tagger, RulesTagger):
        click.echo(tagger.rules, nl=not tagger.rules.endswith("\n"))
    elif tables or (graph is None and export is None):
        from hmmtag.report.terminal import show

        show(probability_blocks(probabilities) if tables else summary_blocks(summary))


def _describe_words(tagger: Tagger, words: tuple[str, ...], as_json: bool) -> None:
    from hmmtag.report.terminal import show
    from hmmtag.report.word import word_blocks, word_facts

    facts = {word: word_facts(tagger, word) for word in words}
    if as_json:
        print_json({"words": {word: own.to_dict() for word, own in facts.items()}})
    else:
        show(block for word, own in facts.items() for block in word_blocks(word, own))


def _tables(tagger: Tagger, kind: str) -> dict[str, Any]:
    if not isinstance(tagger, TabularTagger):
        raise OptionError(
            "--tables and --export are for HMMs with plain tables, such as bigram and trigram, "
            f"and {kind}"
        )
    return tagger.tables()
