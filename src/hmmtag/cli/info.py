"""`hmmtag info`: what a model is and holds."""

from dataclasses import asdict

import click

from hmmtag.cli.options import json_option, print_json
from hmmtag.taggers.summarising import load_with_summary


@click.command("info")
@click.argument("model", default="en-penn")
@json_option
def command(model: str, as_json: bool) -> None:
    """Describe a model.

    \b
    Example:
      hmmtag info en-upos
    """
    _, summary = load_with_summary(model)
    if as_json:
        print_json(asdict(summary))
    else:
        from hmmtag.render.model_tables import summary_blocks
        from hmmtag.render.terminal import show

        show(summary_blocks(summary))
