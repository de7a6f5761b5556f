"""`hmmtag tags`: what the tags mean."""

import click

from hmmtag.cli.options import json_option, print_json
from hmmtag.io.tagsets import TAGSETS, describe


# Unknown options are let through because -LRB- is a tag.
@click.command("tags", context_settings={"ignore_unknown_options": True})
@click.argument("names", nargs=-1, metavar="[TAG | TAGSET]...")
@json_option
def command(names: tuple[str, ...], as_json: bool) -> None:
    """Explain a tag, or list a tagset: penn, brown or universal.

    With no argument, all three are listed. The column "UPOS" is what --map-tags penn-upos and
    brown-upos give.

    \b
    Example:
      hmmtag tags VBZ
      hmmtag tags universal
    """
    for name in names:
        if name.startswith("--") and name[2:3].isalpha():
            raise click.NoSuchOption(name, possibilities=["--json"])
    found = {name: describe(name) for name in names or TAGSETS}
    if as_json:
        print_json([entry._asdict() for entries in found.values() for entry in entries])
    else:
        from hmmtag.report.corpus import tag_blocks
        from hmmtag.report.terminal import show

        show(block for name in found for block in tag_blocks(name, found[name]))
