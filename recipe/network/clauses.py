"""Short sentences of the kinds that people type, built from the clauses of long ones.

Their verbs may also be nouns, so their tags follow from their structure alone: "Did the order
ship?", "The order ships", "Order ships late", "Pack the order and ship by air".
"""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from recipe.network.drawing import Chance, Stock
from recipe.sources import Analysis, Word, Words

_FINITE = "Mood=Ind|Number={}|Person=3|Tense={}|VerbForm=Fin"
SINGULAR = ("VERB", "VBZ", _FINITE.format("Sing", "Pres"))
PLURAL = ("VERB", "VBP", _FINITE.format("Plur", "Pres"))
_INFINITIVE = ("VERB", "VB", "VerbForm=Inf")
_IMPERATIVE = ("VERB", "VB", "Mood=Imp|VerbForm=Fin")
_STOP, _QUESTION_MARK = (Word(mark, ("PUNCT", ".", "_")) for mark in ".?")
_COMMA, _AND = Word(",", ("PUNCT", ",", "_")), Word("and", ("CCONJ", "CC", "_"))
_MODALS = [Word(form, ("AUX", "MD", "VerbForm=Fin")) for form in ("will", "can", "should", "would")]
_ASKING = [Word(form, ("ADV", "WRB", "PronType=Int")) for form in ("why", "when", "where", "how")]
_LINKS = [
    *(Word(form, ("SCONJ", "IN", "_")) for form in ("until", "if", "as", "before", "because")),
    *(Word(form, ("ADV", "WRB", "PronType=Int")) for form in ("when", "whenever")),
]
_MOST_TURNS = 20  # of one adverb, against one for the rarest
_ARTICLES = ("the", "a", "an")

# Patterns over a sentence's Penn tags, each followed by a space.
PHRASE = r"(?:DT |PRP\$ )?(?:JJ )?(?:NNP? )?NN[PS]? "
_TAIL = rf"(?:(?:{PHRASE}|PRP )?(?:RP |RB )?(?:IN {PHRASE})?)"
_CLAUSE = re.compile(
    rf"(?:^|(?<=, )|(?<=WRB ))(?P<head>{PHRASE})(?P<rest>IN {PHRASE})?VB[DZP] (?P<tail>{_TAIL})"
    r"(?=[.,:] |CC |IN |WRB )"
)
_ADVERB_AT_END = re.compile(r"VB[DZPN]? RB \. $")


class Clause(NamedTuple):
    subject: Words
    is_plural: bool
    tail: Words  # what follows the verb


def tags_of(sentence: Words) -> str:
    return "".join(f"{word.xpos} " for word in sentence)


def without_articles(sentence: Words) -> Words:
    return [word for word in sentence if word.form.lower() not in _ARTICLES]


def with_capital(form: str) -> str:
    return form if form == "n't" else form[:1].upper() + form[1:]


def capitalised(sentence: Words) -> Words:
    return [sentence[0]._replace(form=with_capital(sentence[0].form)), *sentence[1:]]


def _clause_of(sentence: Words) -> Clause | None:
    tags = tags_of(sentence)
    if not (found := _CLAUSE.search(tags)):
        return None
    first, head_end, tail, end = (
        tags.count(" ", 0, at) for at in (*found.span("head"), *found.span("tail"))
    )
    words = sentence[first:end]
    if sentence[tail - 1].upos != "VERB" or any(word.doubt > 0.2 for word in words):
        return None
    if any(word.upos in ("SCONJ", "PART") for word in words):  # "that", "not"
        return None
    subject = sentence[first : tail - 1]
    if subject[0].xpos != "NNP" and subject[0].form.istitle():
        subject[0] = subject[0]._replace(form=subject[0].form.lower())
    return Clause(subject, sentence[head_end - 1].xpos == "NNS", sentence[tail:end])


class Composer:
    def __init__(self, sentences: Iterable[Words], stock: Stock, chance: Chance) -> None:
        self._stock, self._chance = stock, chance
        clauses: dict[
            tuple[str, ...], Clause
        ] = {}  # one for each subject, as a few are very common
        adverbs: Counter[Word] = Counter()
        for sentence in sentences:
            if clause := _clause_of(sentence):
                clauses.setdefault(tuple(word.form for word in clause.subject), clause)
            if _ADVERB_AT_END.search(tags_of(sentence[-3:])) and sentence[-2].upos == "ADV":
                adverbs[Word(*sentence[-2][:2])] += 1
        self._clauses = [*clauses.values()]
        self._adverbs = [word for word, n in adverbs.items() for _ in range(min(n, _MOST_TURNS))]

    def sentence(self) -> Words:
        kinds = [self._question, self._statement, self._headline, self._order, self._title]
        return capitalised(self._chance.choices(kinds, [3, 3, 2, 2, 1])[0]())

    def _clause(self) -> Clause:
        """Some of its nouns may be verbs too, or the verb would be the only word that could be."""
        subject, is_plural, tail = self._chance.choice(self._clauses)
        if self._chance.happens(0.3):
            tail = [self._chance.choice(self._adverbs)] if self._chance.happens(0.5) else []
        subject, tail = (
            [
                self._stock.ambiguous(self._chance, word.analysis)
                if word.upos == "NOUN" and word.xpos in ("NN", "NNS") and self._chance.happens(0.25)
                else word
                for word in words
            ]
            for words in (subject, tail)
        )
        return Clause(subject, is_plural, tail)

    def _predicate(self, analysis: Analysis) -> Words:
        return [self._stock.ambiguous(self._chance, analysis), *self._clause().tail]

    def _in_present(self) -> Words:
        subject, is_plural, _ = self._clause()
        analysis = PLURAL if is_plural else SINGULAR
        words = [*subject, *self._predicate(analysis)]
        return [*words, _AND, *self._predicate(analysis)] if self._chance.happens(0.1) else words

    def _linked(self, share: float, links: Words) -> Words:
        """Perhaps a further clause."""
        return (
            [self._chance.choice(links), *self._in_present()] if self._chance.happens(share) else []
        )

    def _question(self) -> Words:
        chance, (subject, is_plural, _) = self._chance, self._clause()
        number = "Plur" if is_plural else "Sing"
        does = Word(
            "do" if is_plural else "does", ("AUX", *(PLURAL if is_plural else SINGULAR)[1:])
        )
        did = Word("did", ("AUX", "VBD", _FINITE.format(number, "Past")))
        opening = [chance.choice(_ASKING)] if chance.happens(0.3) else []
        opening.append(chance.choice([does, does, did, did, chance.choice(_MODALS)]))
        return [*opening, *subject, *self._predicate(_INFINITIVE), _QUESTION_MARK]

    def _statement(self) -> Words:
        return [*self._in_present(), *self._linked(0.3, [*_LINKS, _AND, _AND]), _STOP]

    def _headline(self) -> Words:
        """Without a stop or a word after it, a verb could as well end a title."""
        words = without_articles([*self._in_present(), *self._linked(0.2, _LINKS)])
        return [*words, _STOP] if words[-1].upos == "VERB" or self._chance.happens(0.2) else words

    def _order(self) -> Words:
        words = self._predicate(_IMPERATIVE)
        if len(words) == 1 or self._chance.happens(0.5):
            words += [_AND] if self._chance.happens(0.8) else [_COMMA, _AND]
            words += self._predicate(_IMPERATIVE)
        return [*words, *self._linked(0.25, _LINKS), _STOP]

    def _title(self) -> Words:
        """A noun phrase, since not all that is typed has a verb."""
        subject = self._clause().subject
        words = without_articles(subject) or subject  # "A" may be a name
        last = words[-1]
        if last.analysis[:2] == ("NOUN", "NN"):
            plural = ("NOUN", "NNS", "Number=Plur")
            words.append(
                self._stock.ambiguous(self._chance, self._chance.choice([last.analysis, plural]))
            )
        return words
