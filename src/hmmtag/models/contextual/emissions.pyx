"""How well a word fits each tag, before any context. docs/models.md has the formulas."""

cimport cython
from libc.math cimport sqrt

from hmmtag.core.fingerprint cimport is_upper
from hmmtag.core.logistic cimport MAX_COLUMNS
from hmmtag.core.tokens cimport (
    ALL_LOWER, HAS_LOWER, OPENS, ORDINARY, STARTS_LOWER, STARTS_UPPER, Style, style_of,
)
from hmmtag.models.contextual.features cimport (
    CASELESS, FIRST, INSIDE, LOWER_CASE, Place, TagCounts, is_handle, total_of,
)
from hmmtag.tokenize.nonwords cimport WORD, Nonword, nonword_kind

import numpy as np

from hmmtag.models.contextual.parameters import TYPED_LOWER

cdef double typed_lower = TYPED_LOWER
# Models rely on these, so they never change.
cdef double OPENING_DOUBT = 0.9  # of a form's count as a first word, the share that is ignored
cdef double CASING_PRIOR = 2  # a pseudo-count, which keeps a rare casing from being trusted too far


@cython.final
cdef class EmissionModel:
    def __init__(self, FeatureFinder finder not None, parameters, lexicon):
        self.finder, self.tag_count = finder, len(lexicon.tags)
        self.case_count = 3 * finder.form_count + 2 * finder.word_count
        self.cased_guesser = parameters.cased.compile()
        self.caseless_guesser = parameters.caseless.compile()
        self.guess_weight, self.guess_growth = parameters.guess_weight, parameters.guess_growth
        self.tag_factors = parameters.tag_factors
        self.opening_quote = self.closing_quote = -1
        if {"``", "''"} <= set(lexicon.tags):
            self.opening_quote, self.closing_quote = lexicon.tag_ids["``"], lexicon.tag_ids["''"]
        self.possessive = lexicon.tag_ids.get("POS", -1)
        self.suits_nonword = tags_of_nonwords(lexicon.tags)
        if capitals := parameters.capitals:
            self.doubts_capitals, self.stresses_casing = True, capitals.is_stressed
            self.opening_count = capitals.opening_count
            self.lower_case_factors = capitals.lower_case_factors

    cdef void read_capitals(
        self, const uint32_t* characters, const Token* tokens, Py_ssize_t length, Observation* out
    ) noexcept nogil:
        """Decide how to read the capitals of a sentence's words. They stay unknown for now."""
        cdef Style style = style_of(tokens, length)
        cdef Place place = LOWER_CASE if style == ALL_LOWER and self.doubts_capitals else CASELESS
        cdef Py_ssize_t position
        cdef Observation* seen
        cdef bint opens = True  # a capital here would only mark the start of a sentence or a quote
        for position in range(length):
            seen = out + position
            seen.token, seen.characters = tokens + position, characters + tokens[position].start
            if style == ORDINARY:
                place = FIRST if position == 0 else INSIDE
                if opens and self.doubts_capitals and has_one_capital(seen):
                    place = CASELESS
                opens = not seen.token.casing and (opens or is_quote_or_colon(seen))
            seen.place, seen.is_alone = place, False
            seen.form = seen.word = seen.case = -1
        if length == 1 and self.doubts_capitals and tokens.casing == HAS_LOWER | STARTS_LOWER:
            out.place, out.is_alone = INSIDE, True

    cdef void weigh(self, const Observation* seen, double* scores) noexcept nogil:
        """score(t) = P(t | form) * c(w) / c(t), of which 1 / c(t) is left to `tag_factors`."""
        cdef Features features
        cdef double total = 0
        cdef int tag
        self.guess(seen, &features, scores)
        if seen.word >= 0:
            self.add_counts(seen, scores)
        if seen.token.direction and self.opening_quote >= 0:
            # All quotes share one form, but this one says which way it faces.
            for tag in range(self.tag_count):
                if not self.suits_quote(tag, seen):
                    scores[tag] = 1e-15
        if seen.is_alone:
            # A corpus's one-word sentences are names and greetings, and people's are any word. So
            # P(t | form) is cubed.
            for tag in range(self.tag_count):
                total += scores[tag]
            for tag in range(self.tag_count):
                scores[tag] *= (scores[tag] / total) * (scores[tag] / total)

    cdef inline bint suits_quote(self, int tag, const Observation* seen) noexcept nogil:
        if seen.token.direction == OPENS:
            return tag == self.opening_quote
        return tag == self.closing_quote or tag == self.possessive and seen.characters[0] == c"'"

    cdef void add_counts(self, const Observation* seen, double* scores) noexcept nogil:
        """Turn g(t) in `scores` into P(t | form) * c(w), where

            P(t | form) = (n(t) + a * g(t)) / (n + a)
            n(t)        = (1 - mix) * c(form, t) + mix * c(w, t), and n is their sum over the tags
            a           = guess_weight + guess_growth * sqrt(n)

        `mix` is 0 where capitals count, 1 where they say nothing, and between in lower-case text.
        """
        cdef TagCounts forms = self.finder.form_rows, words = self.finder.word_rows
        cdef double mix = 1 if seen.place == CASELESS else typed_lower * (seen.place == LOWER_CASE)
        cdef double c_word = total_of(words, seen.word), n = mix * c_word, a, factor
        cdef int entry, first = 0, end = 0  # the form's entries
        cdef int tag
        if seen.form >= 0 and mix < 1:
            first, end = forms.starts[seen.form], forms.starts[seen.form + 1]
        for entry in range(first, end):
            n += (1 - mix) * self.form_count(seen, entry)
        a = self.guess_weight + self.guess_growth * sqrt(n)

        # scores = g(t) + n(t) / a, which is the numerator over a.
        for entry in range(first, end):
            scores[forms.tag[entry]] += (1 - mix) * self.form_count(seen, entry) / a
        for entry in range(words.starts[seen.word], words.starts[seen.word + 1]):
            tag = words.tag[entry]
            scores[tag] += mix * words.count[entry] / a
            if self.stresses_casing and mix < 1:
                scores[tag] *= casing_stress(scores[tag] * a, n, words.count[entry], c_word)

        factor = a * (c_word / (n + a))
        for tag in range(self.tag_count):
            scores[tag] *= factor

    cdef inline double form_count(self, const Observation* seen, int entry) noexcept nogil:
        """c(form, t). Inside a sentence, what a form did as a first word counts for little."""
        cdef double count = self.finder.form_rows.count[entry]
        if seen.place == INSIDE and self.doubts_capitals:
            return count - OPENING_DOUBT * self.opening_count[entry]
        return count

    cdef void guess(self, const Observation* seen, Features* found, double* scores) noexcept nogil:
        """Fill `scores` with g(t), and `found` with the word's features."""
        cdef float probabilities[MAX_COLUMNS]
        cdef int index
        cdef bint cased = seen.place <= FIRST or (
            self.doubts_capitals and is_handle(seen.characters, seen.token.length)
        )
        # A pointer, as an object would need the GIL.
        cdef void* guesser = <void*>self.cased_guesser if cased else <void*>self.caseless_guesser
        self.finder.find_features(seen, -1, found)
        (<Logistic>guesser).predict(found, probabilities)
        for index in range(self.tag_count):
            scores[index] = 1e-15  # a tag that no rare word had is all but impossible
        for index in range((<Logistic>guesser).columns.class_count):
            scores[(<Logistic>guesser).class_tags[index]] = probabilities[index]
        if seen.place == LOWER_CASE and not cased:
            for index in range(self.tag_count):
                scores[index] *= self.lower_case_factors[index]
        cdef Nonword kind = nonword_kind(seen.characters, seen.token.length)
        if kind != WORD:
            self.narrow(&self.suits_nonword[<int>kind, 0], scores)

    cdef void narrow(self, const unsigned char* suits, double* scores) noexcept nogil:
        """Share the guess among the tags that suit, if any do."""
        cdef double total = 0
        cdef int tag
        for tag in range(self.tag_count):
            total += suits[tag] * scores[tag]
        for tag in range(self.tag_count if total else 0):
            scores[tag] = scores[tag] / total if suits[tag] else 1e-15


cdef tags_of_nonwords(tags):
    """[Nonword, tags] those of Universal Dependencies, or the Penn tag of an emoticon."""
    emoji = [tag for tag in ("NFP", "SYM", "PUNCT") if tag in tags][:1]
    suited = [["PUNCT"], ["PUNCT", "SYM"], emoji, ["NOUN", "PROPN", "SYM", "X"]]
    if "PUNCT" not in tags:
        suited = [[], [], emoji, []]
    return np.array([[tag in own for tag in tags] for own in suited], np.uint8)


cdef inline double casing_stress(
    double in_form, double form_total, double in_word, double word_total
) noexcept nogil:
    """(P(t | form) / P(t | w)) ^ 1/4. Contexts see no case, and would drown what it says."""
    return sqrt(sqrt(
        (in_form + CASING_PRIOR) / (form_total + CASING_PRIOR)
        * (word_total + CASING_PRIOR) / (in_word + CASING_PRIOR)
    ))


cdef inline bint has_one_capital(const Observation* seen) noexcept nogil:
    """Only its first letter is a capital. US and iPhone say something wherever they stand."""
    cdef int index
    for index in range(1, seen.token.length):
        if is_upper(seen.characters[index]):
            return False
    return seen.token.casing & STARTS_UPPER


cdef inline bint is_quote_or_colon(const Observation* seen) noexcept nogil:
    return seen.token.length == 1 and seen.characters[0] in b'":'
