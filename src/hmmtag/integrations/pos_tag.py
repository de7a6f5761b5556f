"""Stand-ins for NLTK's `pos_tag` and `pos_tag_sents`, which need neither NLTK nor a download."""

from collections.abc import Iterable
from functools import cache

from hmmtag.api.loading import load
from hmmtag.api.tagger import warn_if_texts
from hmmtag.errors import OptionError
from hmmtag.types import TaggedSentence

_english = cache(load)
# NLTK's "universal" tagset is the twelve tags of Petrov, Das and McDonald (2012), not UD's.
_TWELVE = {
    **{"NN": "NOUN", "VB": "VERB", "MD": "VERB", "JJ": "ADJ", "RB": "ADV", "WRB": "ADV"},
    **{"PRP": "PRON", "WP": "PRON", "DT": "DET", "EX": "DET", "PDT": "DET", "WDT": "DET"},
    **{"IN": "ADP", "CD": "NUM", "CC": "CONJ", "POS": "PRT", "RP": "PRT", "TO": "PRT"},
    **{"AFX": "ADJ", "HYPH": ".", "NFP": "."},
}
# Where the Wall Street Journal treebank, which NLTK's tagger learned from, differs from EWT.
_WSJ_BY_WORD = {
    **dict.fromkeys((";", ":", "--", "-", "–", "—", "...", "…"), ":"),
    **dict.fromkeys(("(", "[", "{", "-lrb-", "-lsb-", "-lcb-"), "("),
    **dict.fromkeys((")", "]", "}", "-rrb-", "-rsb-", "-rcb-"), ")"),
    **{"to": "TO", "#": "#"},
}
_WSJ_BY_TAG = {"-LRB-": "(", "-RRB-": ")", "HYPH": ":", "NFP": "SYM", "AFX": "JJ"}
_WSJ_BY_TAG |= dict.fromkeys(("ADD", "GW", "XX"), "NN")


def pos_tag(tokens: Iterable[str], tagset: str | None = None, lang: str = "eng") -> TaggedSentence:
    """[(token, tag), ...] with Penn Treebank tags, from the model `en-penn`.

    `tagset="wsj"` follows the conventions of NLTK's own tagger, and `tagset="universal"` gives its
    twelve coarse tags. For those of Universal Dependencies, use `load("en-upos")`.
    """
    return warn_if_texts(_english(), pos_tag_sents([tokens], tagset, lang)[0])


def pos_tag_sents(
    sentences: Iterable[Iterable[str]], tagset: str | None = None, lang: str = "eng"
) -> list[TaggedSentence]:
    """`pos_tag` for many sentences."""
    if lang != "eng":
        raise OptionError(f"lang must be 'eng', not {lang!r}. For another language, train a model.")
    if tagset not in (None, "wsj", "universal"):
        raise OptionError(f"tagset must be None, 'wsj' or 'universal', not {tagset!r}")
    tagged = _english().tag_sents(sentences)
    if tagset is None:
        return tagged
    if tagset == "wsj":
        return [[(word, _as_in_wsj(word, tag)) for word, tag in sentence] for sentence in tagged]
    return [[(word, _coarse(tag)) for word, tag in sentence] for sentence in tagged]


def _as_in_wsj(word: str, tag: str) -> str:
    return _WSJ_BY_WORD.get(word.lower()) or _WSJ_BY_TAG.get(tag, tag)


@cache
def _coarse(tag: str) -> str:
    found = (name for start, name in _TWELVE.items() if tag.startswith(start))
    return next(found, "X" if tag.isalpha() else ".")
