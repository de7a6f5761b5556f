"""Varying the training sentences, so that the network meets the kinds of text that people type.

The sources are mostly edited prose. They have few headlines, notes or short questions, and nearly
always use a word such as "ship" as a noun, so a network could pass without reading the context.
"""

import re
from collections.abc import Iterator, Mapping

from recipe.network import clauses
from recipe.network.clauses import Composer, capitalised, with_capital
from recipe.network.drawing import Chance, Stock
from recipe.sources import Word, Words

SHORT = 20  # words in a sentence
_PRESENT_AFTER = {"NN": clauses.SINGULAR, "NNP": clauses.SINGULAR, "NNS": clauses.PLURAL}
_NAME = ("PROPN", "NNP", "Number=Sing")
_EMOJI = ("SYM", "NFP", "_")
_ORDER_WITH_OBJECT = re.compile(rf"VB ({clauses.PHRASE}|PRP )(?:IN|RB) ")

# No other word could stand where these do.
_GRAMMATICAL = {
    "be",
    "is",
    "are",
    "'s",
    "have",
    "has",
    "had",
    "let",
    "more",
    "most",
    "less",
    "least",
}
_INFORMAL = {
    "because": ["'cause", "'cos", "'cuz", "cuz"],
    "them": ["'em"],
    "until": ["'til", "'till", "til"],
    "about": ["'bout"],
    "and": ["'n'"],
    "you": ["u"],
    "please": ["pls", "plz"],
}
_CURRENCIES = "US$ S$ R$ A$ C$ HK$ NZ$ NT$ USD EUR GBP JPY CHF CAD AUD INR CNY SEK € £ ¥ ₹".split()  # noqa: SIM905
_EMOJI_RANGES = [(0x1F600, 0x1F64F), (0x1F300, 0x1F5FF), (0x1F900, 0x1F9FF), (0x2600, 0x27BF)]
# Further sentences, for each word of the text.
_LONE_WORDS, _COMPOSED = 0.002, 0.009


class Varier:
    def __init__(self, sentences: list[Words], listed: Mapping[str, Mapping[str, int]]) -> None:
        """`listed` has each form's possible Penn tags."""
        self._sentences, self._chance = sentences, Chance()
        self._stock = Stock(sentences, listed)
        self._composer = Composer(sentences, self._stock, self._chance)
        self._happens = self._chance.happens

    def epoch(self, seed: int) -> Iterator[Words]:
        self._chance.seed(seed)
        yield from map(self._varied, self._sentences)
        words = sum(map(len, self._sentences))
        for _ in range(int(_COMPOSED * words)):
            yield self._in_any_case(self._composer.sentence())
        # A corpus's one-word sentences are names and greetings, but people's are any word.
        for _ in range(int(_LONE_WORDS * words)):
            yield self._informal([self._stock.any_word(self._chance)], 0.5)

    def _varied(self, sentence: Words) -> Words:
        if len(sentence) <= SHORT:
            if self._happens(0.2):
                sentence = self._with_ambiguous_words(sentence)
            if self._happens(0.15):
                sentence = self._as_note(sentence)
            if self._happens(0.01):
                sentence = self._as_post(sentence)
        if self._happens(0.15 if sentence[0].xpos in ("WRB", "WP") else 0.05):
            sentence = self._informal(sentence, 0.2)
        return self._in_any_case(sentence)

    def _with_ambiguous_words(self, sentence: Words) -> Words:
        """Some nouns and verbs give way to words that may be either. A past tense, which would
        give the verb away, becomes a present."""
        varied = []
        for before, word in zip([sentence[0], *sentence], sentence, strict=False):
            analysis = word.analysis
            if analysis[:2] == ("VERB", "VBD") and before.xpos in _PRESENT_AFTER:
                analysis = _PRESENT_AFTER[before.xpos]
            is_free = word.doubt < 0.3 and word.form.lower() not in _GRAMMATICAL
            if self._stock.has_ambiguous(analysis) and is_free and self._happens(0.4):
                other = self._stock.ambiguous(self._chance, analysis)
                word = capitalised([other])[0] if word.form.istitle() else other
            varied.append(word)
        return varied

    def _as_note(self, sentence: Words) -> Words:
        """As in headlines, tickets and recipes: no articles, no stop, and perhaps no object."""
        was_capitalised = sentence[0].form.istitle()
        if (order := _ORDER_WITH_OBJECT.match(clauses.tags_of(sentence))) and self._happens(0.5):
            return [sentence[0], *sentence[1 + order[1].count(" ") :]]
        kept = clauses.without_articles(sentence)
        if kept and kept[-1].form == "." and self._happens(0.7):
            kept.pop()
        return (capitalised(kept) if was_capitalised else kept) if kept else sentence

    def _as_post(self, sentence: Words) -> Words:
        """With @names, hashtags and emoji, of which the sources have next to none."""
        chance = self._chance

        def marked(mark: str) -> Word:
            name = self._stock.any_word(chance).form + chance.choice(["", "", "", "_k", "92"])
            return Word(mark + chance.choice([name, name.lower(), name.capitalize()]), _NAME)

        post = [
            marked("@") if word.xpos == "NNP" and self._happens(0.5) else word for word in sentence
        ]
        if self._happens(0.3):
            post.insert(0, marked("@"))
        if self._happens(0.15):
            post.append(marked("#"))
        for _ in range(chance.choice([0, 1, 1, 2])):
            emoji = chr(chance.randint(*chance.choice(_EMOJI_RANGES)))
            place = chance.randrange(len(post)) if self._happens(0.3) else len(post)
            post.insert(place, Word(emoji + chance.choice(["", "", "\ufe0f", "🏽"]), _EMOJI))
        return post

    def _informal(self, sentence: Words, share: float) -> Words:
        """With other spellings, currencies and kinds of number."""
        varied = []
        for before, word in zip([sentence[0], *sentence], sentence, strict=False):
            form = word.form
            if form == "$" and word.xpos == "$":
                form = self._chance.choice(_CURRENCIES)
            elif form == "did" and before.xpos in ("WRB", "WP"):
                form = "'d"
            elif form.endswith(("othing", "ything", "mething")):
                form = form[:-1] + "'"
            elif self._happens(share):
                if form in _INFORMAL:
                    form = self._chance.choice(_INFORMAL[form])
                elif form.endswith("ing") and len(form) > 4:
                    form = form[:-1] + "'"
                elif form.isdecimal() and word.xpos == "CD":
                    form = self._code()
            varied.append(word._replace(form=form))
        return varied

    def _code(self) -> str:
        pattern = self._chance.choice(
            ["00d", "0d", "0ddd", "20dd-0d-1dT1d:3d:0dZ", "20dd-1d-2dT0d:1d"]
        )
        return re.sub("d", lambda _: str(self._chance.randrange(10)), pattern)

    def _in_any_case(self, sentence: Words) -> Words:
        if not self._happens(0.14):
            return sentence
        recase = self._chance.choice([str.lower, str.lower, str.upper, _as_in_title, with_capital])
        return [word._replace(form=recase(word.form)) for word in sentence]


def _as_in_title(form: str) -> str:
    is_minor = form in ("a", "an", "the", "and", "or", "of", "to", "in", "on", "at", "as", "for")
    return form if is_minor else with_capital(form)
