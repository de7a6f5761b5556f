"""Finding a word's lemma: the commonest for its form and tags, or else by a vote of edits.

An edit changes the case, drops a start, and changes the end: German gesagt to sagen drops ge, and
turns t into en. The edits of the training forms with the same tags and ending vote.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp, memmove

from hmmtag.core.block cimport Block, Span, trim
from hmmtag.core.fingerprint cimport (
    empty_fingerprint, extended, fingerprint_of, is_lower, is_title, is_upper,
)
from hmmtag.core.index cimport Index, Slot, find, home
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport CodePoints, Text, append, as_str, discard, room_for
from hmmtag.core.tokens cimport Token
from hmmtag.models.whole_text.casings cimport Case, Casings

import numpy as np

from hmmtag.core.columns import Strings

cdef enum:
    LONGEST_ENDING = 6
    LONGEST_START = 6  # that an edit drops
    ENDINGS_ASKED = 3  # the longest that are known
    EDITS_KEPT = 12  # for an ending
    AHEAD = 12  # words between asking for memory and reading it
    GUESSES_KEPT = 1 << 17
    EDIT_MASK = (1 << 24) - 1
    MOST_LEMMAS = 2 * (LONGEST_ENDING + 1) * EDITS_KEPT

cdef double SHORTER = 0.3  # the weight of an ending against the next longer one
cdef double COARSER = 0.3  # of upos alone against all the tags
cdef double KNOWN_LEMMA = 12  # how much more an edit counts if it gives a lemma that is known


cdef struct Edit:
    int64_t case
    Span old_start, old_end, new_end  # in the tables' strings


cdef struct Tags:  # keys
    uint64_t upos, both, every  # upos; with xpos; with xpos and features


cdef int ending_keys(Casings casings, uint64_t* keys) except -1 nogil:
    """Shortest first, each with how the form is capitalised. Return how many there are."""
    cdef Text word
    cdef int size
    casings.get(Case.PLAIN_LOWER, &word)
    keys[0] = extended(empty_fingerprint(), capitalisation(casings.form))
    for size in range(1, min(word.size, <Py_ssize_t>LONGEST_ENDING) + 1):
        keys[size] = extended(keys[size - 1], word.data[word.size - size])
    return min(word.size, <Py_ssize_t>LONGEST_ENDING) + 1


cdef int capitalisation(Text form) noexcept nogil:
    """0 for a start in lower case, 1 for all capitals, 3 for a capital first, and otherwise 2."""
    cdef bint has_upper = False, has_other = False
    cdef Py_ssize_t index
    if form.size and is_lower(form.data[0]):
        return 0
    for index in range(form.size):
        has_upper |= is_upper(form.data[index])
        has_other |= is_lower(form.data[index]) | is_title(form.data[index])
    return 1 if has_upper and not has_other else 2 + (form.size > 0 and is_upper(form.data[0]))


@cython.final
cdef class LemmaTables:
    cdef bint dotless
    cdef Block strings  # its words are the training forms, and then their lemmas
    cdef Index seen  # a form and some of its tags -> (start, size) of its lemma in `strings`
    cdef Index known  # upos and a lemma
    cdef Index endings  # tags and an ending -> (first vote, number of votes)
    cdef const int64_t[::1] vote_edits
    cdef const double[::1] vote_shares
    cdef int64_t[:, ::1] edits  # a row is an Edit
    cdef uint64_t[::1] guesses  # the latest, by their keys: the key's high bits, and the edit + 1

    def __init__(self, list forms, list lemmas, tags, dict outside):
        """Each form has a lemma, and `tags` has its upos, xpos and features as three `Labels`. The
        commonest come first. `outside` has more lemmas for each upos."""
        cdef const uint64_t[:, ::1] names = keys_of_names(tags, len(forms))
        cdef const uint64_t[::1] listed
        cdef Py_ssize_t index, count = len(forms)
        cdef uint64_t key
        cdef Tags own
        cdef Slot* slot
        self.dotless = 50 * sum(["ı" in form for form in forms]) > count
        self.strings = Block.of_words([*forms, *lemmas[:count]])
        if self.strings.word_count != 2 * count:
            raise ValueError("one lemma a form is needed")
        self.seen, self.known = Index.__new__(Index), Index.__new__(Index)
        self.seen.make_room(3 * count)
        self.known.make_room(count + sum(map(len, outside.values())))
        cdef const Token* tokens = self.strings.tokens
        for index in range(count - 1, -1, -1):
            own = tags_of(&names[index, 0])
            for key in (own.upos, own.both, own.every):
                slot = self.seen.claim(joined(key, tokens[index].fingerprint))
                slot.first, slot.second = tokens[count + index].start, tokens[count + index].length
            self.known.claim(joined(own.upos, tokens[count + index].fingerprint))
        for upos, words in outside.items():
            listed = Block.of_words([upos, *words]).fingerprints()
            for index in range(1, len(listed)):
                self.known.claim(joined(listed[0], listed[index]))
        self.count_votes(names)
        self.guesses = np.zeros(GUESSES_KEPT, np.uint64)

    cdef count_votes(self, const uint64_t[:, ::1] names):
        cdef Py_ssize_t index, size, count = 0, forms = len(names)
        cdef uint64_t[::1] keys = np.empty(2 * (LONGEST_ENDING + 1) * forms, np.uint64)
        cdef int64_t[::1] voted = np.empty(len(keys), np.int64)
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef Casings casings = Casings(self.dotless)
        cdef Index numbers = Index.__new__(Index)  # of the distinct edits
        cdef Slot* number
        cdef Edit* edit
        cdef Tags tags
        self.edits = np.empty((forms + 1, sizeof(Edit) // 8), np.int64)
        for index in range(forms):
            edit = <Edit*>&self.edits[numbers.count, 0]
            self.find_edit(casings, index, forms + index, edit)
            casings.take(self.strings.text_of(self.strings.words[index].form))
            if edit.old_end.end - edit.old_end.start == casings.form.size:
                continue  # elle to lui says nothing of other forms
            size = numbers.count
            number = numbers.claim(self.key_of(edit))
            if numbers.count > size:
                number.first = size
            tags = tags_of(&names[index, 0])
            for size in range(ending_keys(casings, endings)):
                keys[count] = joined(tags.every, endings[size])
                keys[count + 1] = joined(tags.upos, endings[size])
                voted[count] = voted[count + 1] = number.first
                count += 2
        self.endings, self.vote_edits, self.vote_shares = tally(
            np.asarray(keys)[:count], np.asarray(voted)[:count], numbers.count
        )

    cdef int find_edit(self, Casings casings, Py_ssize_t form_id, Py_ssize_t lemma_id, Edit* edit):
        """A lemma in lower case gets LOWER even from a form that was so, which serves for both."""
        cdef Span lemma = self.strings.words[lemma_id].form
        cdef Py_ssize_t start, found, size, skipped = 0, first = self.strings.characters.size
        cdef Text form
        cdef Case[3] cases = [Case.LOWER, Case.CAPITALISED, Case.KEEP]
        cdef Case case
        casings.take(self.strings.text_of(lemma))
        for case in cases:
            casings.get(case, &form)
            if form.size == casings.form.size == shared_start(form, 0, casings.form):
                break
        room_for(&self.strings.characters, 3 * self.strings.tokens[form_id].length)
        casings.take(self.strings.text_of(self.strings.words[form_id].form))
        casings.get(case, &form)
        append(&self.strings.characters, form)
        # The longest stretch that they share, of those that start within a prefix's length.
        size = shared_start(form, 0, self.strings.text_of(lemma))
        for start in range(1, min(form.size, LONGEST_START + 1) if size < 3 else 0):
            found = shared_start(form, start, self.strings.text_of(lemma))
            if found > max(size, 2):
                skipped, size = start, found
        edit[0] = Edit(
            case, Span(first, first + skipped), Span(first + skipped + size, first + form.size),
            Span(lemma.start + size, lemma.end),
        )
        return 0

    cdef uint64_t key_of(self, const Edit* edit):
        cdef uint64_t key = edit.case
        cdef Span part
        for part in (edit.old_start, edit.old_end, edit.new_end):
            key = joined(key, key_of_text(self.strings.text_of(part)))
        return key

    def of_block(self, Block block not None, tags):
        """Each word's lemma. `tags` is upos, xpos and features: `Labels`, or None if unknown."""
        cdef const uint64_t[:, ::1] names = keys_of_names(tags, block.word_count)
        cdef int64_t[::1] lengths = np.empty(block.word_count, np.int64)
        cdef Casings casings = Casings(self.dotless)
        cdef CodePoints out = CodePoints(NULL, 0, 0)
        cdef Py_ssize_t index, start, ahead
        cdef uint64_t key
        block.spell(None)  # unless a model has; only for asking ahead
        try:
            with nogil:
                room_for(&out, block.characters.size)
                for index in range(block.word_count):
                    start, ahead = out.size, min(index + AHEAD, block.word_count - 1)
                    key = joined(tags_of(&names[ahead, 0]).every, block.tokens[ahead].fingerprint)
                    prefetch(home(self.seen.table, key))
                    casings.take(block.text_of(block.words[index].form))
                    if not self.look_up(casings, tags_of(&names[index, 0]), &out):
                        self.guess(casings, tags_of(&names[index, 0]), &out)
                    lengths[index] = out.size - start
            return Strings.of_lengths(as_str(Text(out.data, out.size)), np.asarray(lengths))
        finally:
            discard(&out)

    cdef int look_up(self, Casings casings, Tags tags, CodePoints* out) except -1 nogil:
        """Add the lemma that training saw, if it saw the form in some case."""
        cdef uint64_t[3] keys = [tags.every, tags.both, tags.upos]
        cdef uint64_t key, own, asked = 0
        cdef const Slot* lemma
        cdef Case[3] cases = [Case.KEEP, Case.LOWER, Case.PLAIN_TITLE]
        cdef Case case
        cdef Text form
        for case in cases:
            casings.get(case, &form)
            if (own := key_of_text(form)) != asked:
                for key in keys:
                    lemma = find(self.seen.table, joined(key, own))
                    if lemma.first >= 0:
                        append(out, Text(self.strings.characters.data + lemma.first, lemma.second))
                        return True
            asked = own
        return False

    cdef int guess(self, Casings casings, Tags tags, CodePoints* out) except -1 nogil:
        """Threads share `guesses` without a lock, as an entry is read and written whole."""
        cdef uint64_t key = joined(tags.every, key_of_text(casings.form))
        cdef uint64_t kept = self.guesses[key % GUESSES_KEPT]
        cdef Py_ssize_t start = out.size
        cdef int64_t edit = <int64_t>(kept & EDIT_MASK) - 1
        if kept | EDIT_MASK != key | EDIT_MASK:
            edit = self.vote(casings, tags, out)
            self.guesses[key % GUESSES_KEPT] = key & ~<uint64_t>EDIT_MASK | (edit + 1) & EDIT_MASK
        if edit >= 0:
            self.apply(edit, casings, out)
            trim_from(out, start)
        return append(out, casings.form) if out.size == start else 0

    cdef int64_t vote(self, Casings casings, Tags tags, CodePoints* out) except -2 nogil:
        """An edit that gives the best lemma, or -1. `out` is only scratch space here.

        score(lemma) = the sum over endings of weight * the share of the edits that lead to it
        """
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef uint64_t lemmas[MOST_LEMMAS]
        cdef int64_t edits[MOST_LEMMAS]  # one that leads to each
        cdef double scores[MOST_LEMMAS]
        cdef int size, count = ending_keys(casings, endings), coarse, asked, vote, place
        cdef int found = 0, best = 0
        cdef Py_ssize_t start = out.size
        cdef double weight
        cdef const Slot* slot
        for size in range(count):
            prefetch(home(self.endings.table, joined(tags.every, endings[size])))
            prefetch(home(self.endings.table, joined(tags.upos, endings[size])))
        for coarse in range(2):
            weight, asked = COARSER if coarse else 1, 0
            for size in range(count - 1, -1, -1):
                slot = find(
                    self.endings.table, joined(tags.upos if coarse else tags.every, endings[size])
                )
                for vote in range(slot.first, slot.first + slot.second):
                    if self.apply(self.vote_edits[vote], casings, out):
                        lemmas[found] = key_of_text(Text(out.data + start, out.size - start))
                        edits[found], scores[found], out.size = self.vote_edits[vote], 0, start
                        place = 0
                        while lemmas[place] != lemmas[found]:
                            place += 1
                        scores[place] += weight * self.vote_shares[vote]
                        found += place == found
                if slot.second:
                    weight, asked = weight * SHORTER, asked + 1
                if asked >= ENDINGS_ASKED and found:
                    break
        for place in range(found if found > 1 else 0):
            if find(self.known.table, joined(tags.upos, lemmas[place])).first >= 0:
                scores[place] *= KNOWN_LEMMA
            if scores[place] > scores[best]:
                best = place
        return edits[best] if found else -1

    cdef int apply(self, int64_t number, Casings casings, CodePoints* out) except -1 nogil:
        """Add what an edit makes of the form. False if it does not fit, or leaves nothing."""
        cdef const Edit* edit = <const Edit*>&self.edits[number, 0]
        cdef Text form, start = self.strings.text_of(edit.old_start)
        cdef Text end = self.strings.text_of(edit.old_end)
        casings.get(<Case>edit.case, &form)
        cdef Text stem = Text(form.data + start.size, form.size - start.size - end.size)
        if stem.size < 0 or memcmp(form.data, start.data, 4 * start.size) or (
            memcmp(stem.data + stem.size, end.data, 4 * end.size)
        ):
            return False
        append(out, stem)
        append(out, self.strings.text_of(edit.new_end))
        return stem.size > 0 or edit.new_end.end > edit.new_end.start


cdef inline void trim_from(CodePoints* out, Py_ssize_t start) noexcept nogil:
    cdef Span kept = Span(start, out.size)
    trim(out.data, &kept)
    memmove(out.data + start, out.data + kept.start, 4 * (kept.end - kept.start))
    out.size = start + kept.end - kept.start


cdef inline Py_ssize_t shared_start(Text first, Py_ssize_t skipped, Text second) noexcept:
    cdef Py_ssize_t size = 0, most = min(first.size - skipped, second.size)
    while size < most and first.data[skipped + size] == second.data[size]:
        size += 1
    return size


cdef inline uint64_t key_of_text(Text text) noexcept nogil:
    return fingerprint_of(text.data, text.size)


cdef inline uint64_t joined(uint64_t first, uint64_t second) noexcept nogil:
    """One key for two, in which their order counts."""
    return extended(extended(first, 1), second)


cdef inline Tags tags_of(const uint64_t* names) noexcept nogil:
    return Tags(names[0], joined(names[0], names[1]), joined(joined(names[0], names[1]), names[2]))


def keys_of_names(tags, count):
    """[count, 3] the fingerprints of each word's upos, xpos and features."""
    keys = np.full((count, 3), Block.of_words(["_"]).fingerprints()[0])
    for place, labels in enumerate(tags):
        if labels is not None:
            keys[:, place] = Block.of_words(labels.names).fingerprints()[labels.ids]
    return keys


def tally(keys, edits, edit_count):
    """Each key's commonest edits, and their shares, which are damped where there are few forms."""
    endings, rows, totals = np.unique(keys, return_inverse=True, return_counts=True)
    pairs, first, counts = np.unique(
        rows.astype(np.int64) * edit_count + edits, return_index=True, return_counts=True
    )
    row, edit = np.divmod(pairs, max(edit_count, 1))
    order = np.lexsort((first, -counts, row))
    sizes = np.bincount(row, minlength=len(endings)).astype(np.int64)
    index = Index(endings, np.cumsum(sizes) - sizes, np.minimum(sizes, EDITS_KEPT))
    return index, edit[order], (counts / (totals[row] + 2))[order]
