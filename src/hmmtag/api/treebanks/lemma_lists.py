"""Opening a lemma list: a user's file, or simplemma's list for a language."""

import os
import re
from pathlib import Path

from hmmtag.core.record import Credit
from hmmtag.errors import MissingExtraError, OptionError
from hmmtag.io.word_lists import read_lemma_pairs
from hmmtag.models.lemmas.lemma_list import LemmaList
from hmmtag.types import StrPath

# Where simplemma's code for a language is not that of Universal Dependencies.
_CODES = {"no": "nb", "hr": "hbs", "sr": "hbs", "sme": "se"}
_SOURCES = (
    "by Adrien Barbaresi, Juanjo Diaz and others, derived from Michal Měchura's lemmatization "
    "lists, Wiktionary (by way of Kaikki), FreeLing, spaCy's lookups, UniMorph, Eleni Metheniti's "
    "Wikinflection and Universal Dependencies"
)
_LICENCES = "ODbL, CC BY-SA and CC BY 4.0, among those in simplemma's folder of licences"
_FURTHER_TERMS = {
    **dict.fromkeys(("la", "grc"), ", and in part CC BY-NC-SA, which forbids commercial use"),
    "pl": ", and the BSD licence of the PoliMorf and SGJP dictionaries",
}


def open_lemma_list(
    source: StrPath, encoding: str | None = None
) -> tuple[LemmaList, Credit | None]:
    """Two or three letters are a language's code, unless a file has that name."""
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"lemma_list is a path or a language's code, not {type(source).__name__}")
    is_code = isinstance(source, str) and re.fullmatch("[A-Za-z]{2,3}", source)
    if is_code and not Path(source).is_file():
        return list_of_language(str(source).lower())
    return LemmaList.of(read_lemma_pairs(source, encoding)), None


def list_of_language(code: str) -> tuple[LemmaList, Credit]:
    try:
        import simplemma
        from simplemma.strategies import DefaultDictionaryFactory
    except ImportError as error:
        raise MissingExtraError.of("lemmas") from error
    code = _CODES.get(code, code)
    try:
        pairs = DefaultDictionaryFactory().get_dictionary(code).items()
    except ValueError:
        advice = "You can name a file instead, with a form, a tab and a lemma on each line."
        raise OptionError(f"simplemma has no lemma list for {code!r}. {advice}") from None
    return LemmaList.of(pairs), Credit(
        f"The lemma list for {code} of simplemma {simplemma.__version__}, {_SOURCES}",
        f"the lemma list: {_LICENCES}{_FURTHER_TERMS.get(code, '')}",
    )
