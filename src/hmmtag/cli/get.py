"""`hmmtag get`: a whole-text model for a language, from its treebank."""

from itertools import islice

import click

from hmmtag.api.treebanks.catalogue import Treebank, find_treebank, means_language, named, treebanks
from hmmtag.cli.progress import progress
from hmmtag.errors import HmmtagError, notice
from hmmtag.report.formatting import Table
from hmmtag.report.terminal import show

_SENTENCES_SEEN = 5000  # to tell which columns a treebank fills
_COLUMNS = {"UFeats": "features", "Lemmas": "lemmas"}


@click.command("get")
@click.argument("name", required=False, metavar="[LANGUAGE | TREEBANK]")
@click.option("--list", "listing", is_flag=True, help="List the treebanks, or one language's.")
@click.option("--mirror", metavar="URL", help="Replaces all of the address before the repository.")
def command(name: str | None, listing: bool, mirror: str | None) -> None:
    """Download a Universal Dependencies treebank, and train a model on it.

    For a language, the model also learns from a lemma list, if the lemmas extra is installed, and
    from up to two small treebanks of everyday text. A treebank's name means that treebank alone.

    The model goes to your data folder, or to HMMTAG_HOME, where -m finds it by the same name.

    \b
    Example:
      hmmtag get de
      echo "Wir gehen zum Markt." | hmmtag tag -m de --output-format conllu
    """
    if listing:
        _list(name)
    elif name is None:
        raise click.UsageError(
            "name a language or a treebank, such as de or German-GSD, or use --list."
        )
    else:
        _get(name, mirror)


def _list(name: str | None) -> None:
    shown = named(find_treebank(name).code) if name else treebanks()
    rows = [
        [t.code * (t == named(t.code)[0]), t.name, f"{t.words:,}", "yes" * t.model_path.is_file()]
        for t in shown
    ]
    show([Table(["Code", "Treebank", "Training words", "Fetched"], rows, "<<><")])


def _get(name: str, mirror: str | None) -> None:
    from hmmtag.api.model_files import SHIPPED_MODELS
    from hmmtag.api.treebanks.download import sentences_of
    from hmmtag.api.treebanks.fetching import fetch
    from hmmtag.evaluation.conll2018 import lacking, score_whole_text
    from hmmtag.report.evaluation import conll_table

    treebank = find_treebank(name)
    with progress() as bar:
        tagger, release, additions = fetch(treebank, means_language(name, treebank), mirror, bar)
    click.echo(treebank.origin)
    click.echo(f"Licence: {release.fact('License')}. It covers this model too.")
    click.echo(f"Credit: {release.fact('Contributors')}\n")
    for addition in additions:
        click.echo(f"{addition}\n")
    missing = lacking(islice(sentences_of(release.train), _SENTENCES_SEEN))
    try:
        if test := list(sentences_of(release.test)):
            scores = score_whole_text(tagger, test, from_text=True)
            show([conll_table(scores, True, missing + lacking(test))])
    except HmmtagError as error:
        notice(f"the model is saved, but it could not be scored. {error}")
    _mention_others(treebank, [_COLUMNS[name] for name in missing if name in _COLUMNS])
    first = next(each for each in named(treebank.code) if each.model_path.is_file())
    has_code = first == treebank and treebank.code not in SHIPPED_MODELS
    short = treebank.code if has_code else treebank.name
    click.echo(f"\nSaved as {treebank.model_path}. Use it with: hmmtag tag -m {short}")


def _mention_others(treebank: Treebank, missing: list[str]) -> None:
    if missing:
        others = [each.name for each in named(treebank.code) if each != treebank]
        advice = (
            f"Try the language's others: {', '.join(others)}"
            if others
            else "It is the language's only one"
        )
        click.echo(
            f"\n{treebank.name} lacks {' and '.join(missing)}, and so does this model. {advice}."
        )
