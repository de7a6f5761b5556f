"""Pronouns that a hyphen attaches to a verb. A treebank shows how it treats a few of them, and the
rest should be treated alike.

Portuguese has them inside a multiword token: ligo-te is ligo te, and dir-te-ei is direi te. French
makes each a token, with its hyphen: coupez -les.
"""

from collections import Counter
from itertools import cycle, pairwise

from hmmtag.pipeline.whole_text.treebank import Example, Row, Treebank
from hmmtag.tokenize.multiwords import Clitics, plain

_VERBS = ("VERB", "AUX")
_FEWEST_SEEN = 5  # for it to be the treebank's habit
_LONGEST = 5  # letters


def fused_clitics(treebank: Treebank) -> Clitics:
    """For a treebank that has them inside multiword tokens."""
    pronouns, hosts = _pronouns(treebank), list[str]()
    has_infixes = False
    for token, words in (split for own in treebank.sentences for split in own.splits):
        if len(words) > 1 and "-" in token and plain(words[-1]) in pronouns:
            host, *attached = token.split("-")
            hosts += [host] * (words[-1] in attached)
            has_infixes |= words[0] == host + attached[-1]
    if len(hosts) < _FEWEST_SEEN:
        return Clitics((), ())
    # A pronoun stands between an infinitive and its ending.
    verbs = {(row.form, row.lemma) for row in treebank.words() if row.upos in _VERBS}
    endings = {form[len(lemma) :] for form, lemma in verbs if form.startswith(lemma)} - {""}
    return Clitics(sorted(pronouns), sorted(filter(str.isalpha, endings)) * has_infixes)


def clitic_tokens(treebank: Treebank) -> list[Row]:
    """For a treebank that makes them tokens: each pronoun with a hyphen before it."""
    seen = sum(
        verb.upos in _VERBS and not verb.space_after and own.upos == "PRON" and own.text[0] == "-"
        for sentence in treebank.sentences
        for verb, own in pairwise(sentence.tokens)
    )
    pronouns = _pronouns(treebank) if seen >= _FEWEST_SEEN else {}
    return [row._replace(form=f"-{form}") for form, row in pronouns.items()]


def unseen_clitics(treebank: Treebank) -> list[Example]:
    """So that the taggers and the lemmatiser know each such token, after some verb."""
    words = dict.fromkeys(treebank.words())
    forms, verbs = {row.form for row in words}, [row for row in words if row.upos == "VERB"]
    orders = [row for row in verbs if "Mood=Imp" in row.feats] or verbs
    unseen = [row for row in clitic_tokens(treebank) if row.form not in forms]
    return [Example([verb, row]) for verb, row in zip(cycle(orders), unseen)]


def _pronouns(treebank: Treebank) -> dict[str, Row]:
    """The short personal pronouns, each with its usual analysis."""
    rows = Counter(row for row in treebank.words() if row.upos == "PRON").most_common()
    personal = [row for row, _ in rows if "PronType=Prs" in row.feats or "Person=" in row.feats]
    usual = {plain(row.form): row for row in reversed(personal or [row for row, _ in rows])}
    return {form: usual[form] for form in sorted(usual) if form.isalpha() and len(form) <= _LONGEST}
