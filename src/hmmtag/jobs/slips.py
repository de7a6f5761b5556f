"""Notices for two slips that give poor tags without any error: a list that is read as prose, and
another language that is given to an English model. Only the start of each input is looked at."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import notice
from hmmtag.io.formats.registry import TEXT, Format
from hmmtag.io.reading import ReadOptions
from hmmtag.models.model import Model
from hmmtag.tokenize.english import wordlists

NOT_ENGLISH = (
    "the text does not look like English, but the model is for English. "
    "For another language, make a model with hmmtag get, as in: hmmtag get fr"
)
_ENOUGH_WORDS = 200  # to judge an input by

_LIST_LINES = 4  # fewer may be an address or a signature
_SHORT_LINE_WORDS = 12
_NARROW_LINE = 25  # characters
_STOPS = frozenset(wordlists.STOPS.split())
_PUNCTUATION = _STOPS | {*wordlists.CONTINUATIONS.split(), "-", "—"}
_AFTER_STOP = " \"'”’»)]*_"

_ENGLISH_WORDS = frozenset(wordlists.ENGLISH_WORDS.split())
_FOREIGN_WORDS = frozenset(wordlists.FOREIGN_WORDS.split())
_PARTS_OF_NAMES = frozenset(
    ["da", "de", "del", "della", "den", "der", "di", "du", "la", "le", "von"]
)
_LARGE_VOCABULARY = 10_000  # forms. A smaller model does not know most English words either.


class Slips:
    """Watches the input of one run, and gives each notice at most once."""

    def __init__(self, model: Model | None, options: ReadOptions) -> None:
        reads_words = model is not None and not model.reads_symbols
        self._model, self._may_name_get = model, reads_words
        self._may_name_lines = reads_words and not options.format  # a user who chose one knows
        self.begin("")

    def begin(self, source: str, format: Format | None = TEXT) -> None:
        """The next input. The texts of a table are plain text."""
        self._source, self._joins_lines = source, format is TEXT
        self._texts: list[str] = []
        self._words: list[str] = []

    @property
    def _wants_more(self) -> bool:
        return len(self._words) < _ENOUGH_WORDS and (self._may_name_lines or self._may_name_get)

    def look_at_first(self, blocks: Iterable[Callable[[], Block]]) -> None:
        """Of blocks that are yet to be made."""
        for make in islice(blocks, self._wants_more):
            self.look_at(make())

    def look_at(self, block: Block) -> None:
        if not (self._model and self._wants_more and block.word_count):
            return
        step = max(block.word_count // _ENOUGH_WORDS, 1)
        self._words += block.forms.take(slice(None, None, step)).tolist()
        if self._may_name_lines and self._joins_lines:
            self._texts += block.texts.tolist()
            if is_mostly_lists(self._texts):
                self._may_name_lines = False
                notice(
                    f"{self._source}: many short lines without stops were joined into one "
                    "sentence. If each line is a sentence, use --input-format lines."
                )
        if self._may_name_get and is_foreign_to(self._model.lexicon, self._words):
            self._may_name_get = False
            notice(f"{self._source}: {NOT_ENGLISH}")


def is_mostly_lists(sentences: Sequence[str]) -> bool:
    return 2 * sum(map(len, filter(_is_list, sentences))) > sum(map(len, sentences))


def _is_list(sentence: str) -> bool:
    if sentence.count("\n") < _LIST_LINES - 1:
        return False
    lines = [line.strip() for line in sentence.split("\n")]
    items = sum(
        len(line.split()) <= _SHORT_LINE_WORDS and line[-1:] not in _PUNCTUATION for line in lines
    )
    is_closed = sentence.rstrip(_AFTER_STOP)[-1:] in _PUNCTUATION
    return items >= 0.75 * len(lines) and not _is_wrapped(lines, is_closed)


def _is_wrapped(lines: Sequence[str], is_closed: bool) -> bool:
    """In hard-wrapped prose, a line ends because the next word would not have fitted. The first
    line is left out, since a sentence may start in the middle of it."""
    width, starts = max(map(len, lines)), [line.partition(" ")[0] for line in lines]
    with_next = [
        len(line) + 1 + len(word) for line, word in zip(lines[1:], starts[2:], strict=False)
    ]
    if is_closed:  # in print, full lines differ in their number of letters
        full = width - 0.3 * max(width - _NARROW_LINE, 0)
        return sum(length > full for length in with_next) >= 0.7 * len(with_next)
    # The items of a list may be equally long too, but then they tend to start alike.
    varied = {word for word in starts if word[:1].islower()}
    return min(with_next) > width >= _NARROW_LINE and 2 * len(varied) >= len(lines)


def is_foreign_to(lexicon: Lexicon, words: Sequence[str]) -> bool:
    """Whether the model is English and the words plainly are not. Capitalised words prove nothing,
    since English text is full of foreign names."""
    plain = [
        word.lower()
        for place, word in enumerate(words)
        if _is_word(word) and (place == 0 or not word[0].isupper())
    ]
    if not plain or sum(word in _ENGLISH_WORDS for word in plain) > 0.1 * len(plain):
        return False
    other_letters = sum(map(len, filter(_is_in_another_script, plain)))
    if other_letters > max(len("".join(plain)) / 2, 3):
        return _is_english(lexicon)
    signs = {word for word in plain if word in _FOREIGN_WORDS or not word.isascii()}
    # Unknown words alone may be a list of drugs or of identifiers, but hardly whole sentences.
    is_prose = len(plain) >= 5 and not _STOPS.isdisjoint(words)
    if len(lexicon.forms) >= _LARGE_VOCABULARY and (signs or is_prose):
        signs |= {word for word in plain if lexicon.find(word) is None}
    signs = {word for word in signs if len(word) > 1}  # a letter may be a variable
    is_enough = len(signs) >= 3 and len(signs - _PARTS_OF_NAMES) >= 2
    share = sum(word in signs for word in plain) / len(plain)
    return is_enough and share >= 0.4 and _is_english(lexicon)


def _is_word(token: str) -> bool:
    """Outside ASCII, a word may hold marks that are not letters, such as vowel signs."""
    return token.isalpha() or (token[:1].isalpha() and not token.isascii())


def _is_in_another_script(word: str) -> bool:
    return not word.isascii() and not unicodedata.name(word[0], "").startswith("LATIN")


def _is_english(lexicon: Lexicon) -> bool:
    """In English, about one word in twenty is "the"."""
    return sum(lexicon.tag_counts("the").values()) > 0.01 * float(lexicon.count.sum())
