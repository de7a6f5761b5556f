"""From a treebank's name to a saved whole-text model."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import Tagger
from hmmtag.api.treebanks import catalogue
from hmmtag.api.treebanks.download import Release, download, sentences_of
from hmmtag.api.treebanks.lemma_lists import list_of_language
from hmmtag.core.record import Credit
from hmmtag.errors import HmmtagError, MissingExtraError, OptionError, notice
from hmmtag.models.lemmas.lemma_list import LemmaList
from hmmtag.pipeline.whole_text.parts import Learner
from hmmtag.pipeline.whole_text.training import train_on_treebanks, use_in_words
from hmmtag.pipeline.whole_text.treebank import Treebank
from hmmtag.types import Progress

_MOST_HELPERS = 2


def fetch(
    treebank: catalogue.Treebank, with_extras: bool, mirror: str | None, progress: Progress
) -> tuple[Tagger, Release, list[str]]:
    """Download it, train on it, and save the model where `load` finds it by name.

    The extras are a lemma list and other treebanks. The last result says what was used of them.
    """
    path = treebank.model_path
    nearest = next(folder for folder in path.absolute().parents if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise HmmtagError(f"{path.parent}: cannot write there. Set HMMTAG_HOME.")
    release = download(treebank, mirror, progress)
    main = Treebank.read(sentences_of(release.train), treebank.name)
    credits = [_credit(f"Trained on {treebank.origin}", release)]
    found = _helpers(treebank, credits[0].licence, mirror, progress)
    helpers = [*islice(found, _MOST_HELPERS * with_extras)]
    lemma_list, list_credit = _lemma_list(treebank) if with_extras else (None, None)
    others = [other for other, _ in helpers]
    pipeline, uses = train_on_treebanks(Learner(main, lemma_list, None), others, (), progress)

    additions = []
    for (other, parts), (_, credit) in zip(uses, helpers, strict=True):
        terms = f"\nCredit: {credit.credit}\nLicence of {credit.licence}" * bool(parts)
        additions.append(f"{use_in_words(other, parts)}.{terms}")
        credits += [credit] * bool(parts)
    if list_credit:
        additions.append(f"Also used: {list_credit.credit}.\nLicences of {list_credit.licence}.")
        credits.append(list_credit)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot write: {error.strerror}. Set HMMTAG_HOME."
        raise HmmtagError(f"{path.parent}: {cause}") from error
    credit = Credit(". ".join(c.credit for c in credits), "; ".join(c.licence for c in credits))
    tagger = tagger_for(replace(pipeline, credit=credit))
    tagger.save(path)
    return tagger, release, additions


def _credit(origin: str, release: Release) -> Credit:
    return Credit(f"{origin}: {release.fact('Contributors')}", release.fact("License"))


def _helpers(
    main: catalogue.Treebank, licence: str, mirror: str | None, progress: Progress
) -> Iterator[tuple[Treebank, Credit]]:
    """Each is downloaded only when it is asked for."""
    for other in catalogue.helpers_of(main):
        try:
            release = download(other, mirror, progress)
            credit, own = _credit(other.origin, release)
            if is_no_stricter(own, licence):
                treebank = Treebank.read(sentences_of(release.train), other.name, is_main=False)
                yield treebank, Credit(credit, f"{other.name}: {own}")
            else:
                notice(f"left out {other.name}: its licence ({own}) may be stricter than {licence}")
        except HmmtagError as error:
            notice(f"left out {other.name}. {error}")


def is_no_stricter(licence: str, than: str) -> bool:
    """Whether it sets no condition beyond the other's. One that we do not know may set any."""
    own, other = _conditions(licence), _conditions(than)
    return own is not None and own <= (other or {"BY"})


def _conditions(licence: str) -> set[str] | None:
    name = licence.upper()
    if re.match(r"CC0|PUBLIC DOMAIN", name):
        return set()
    if found := re.match(r"CC[ -](BY(-(NC|SA|ND))*)( [\d.]+)?$", name):
        return set(found[1].split("-"))
    return {"BY", name} if "GPL" in name else None


def _lemma_list(treebank: catalogue.Treebank) -> tuple[LemmaList | None, Credit | None]:
    try:
        return list_of_language("nn" if treebank.prefix == "no_nynorsk" else treebank.code)
    except MissingExtraError as error:
        notice(f"no lemma list was used: {error}")
    except OptionError:
        notice(f"no lemma list was used, as simplemma has none for {treebank.code}")
    return None, None
