"""The lemma of a form that training never saw, without regard to case.

An *edit* drops a start and changes the end: German gesagt to sagen drops ge, and turns t into en.
The edits of the training forms with the same tags and ending vote. The best results are edited
again, for languages that pile up suffixes. A form that begins like a training form, as Latin duxit
does like duxerunt, may also have that form's lemma. The candidate with the highest score wins:

    VOTES * log(votes) + IS_KNOWN + FORMS * log(its forms in training) + its stem's score

The weights were fitted by logistic regression on the dev splits of eleven treebanks together.
"""

cimport cython
from libc.math cimport log
from libc.string cimport memmove

from hmmtag.core.fingerprint cimport empty_fingerprint, extended, folded
from hmmtag.core.index cimport Slot, find, home
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport append, room_for
from hmmtag.models.lemmas.casings cimport Case, Casings

import numpy as np

cdef enum:
    LONGEST_START = 6  # that an edit drops
    LONGEST_STEM = 7  # letters that count
    LONGEST_FORM = 60  # that has stems

cdef double SHORTER = 0.3  # the weight of an ending against the next longer one
cdef double COARSER = 0.3  # of upos alone against all the tags
cdef double FEWEST_VOTES = 1e-4
cdef double VOTES = 0.58, IS_KNOWN = 2.85, FORMS = 0.95
# A stem's score: by its letters, by those that the form and the training form have beyond it, and
# by whether the form's are a known suffix.
cdef double STEM = -3.8, STEM_LETTER = 0.8, OWN_LETTER = -0.23, OTHER_LETTER = 0.25, SUFFIX = 1.45


@cython.final
cdef class LemmaGuesser:
    def __init__(self, Spellings strings not None):
        self.strings = strings
        self.known, self.stems, self.suffixes = [Index.__new__(Index) for _ in range(3)]
        self.known.make_room(strings.count * 3 // 4)

    cdef learn(self, const Tags* tags, const uint8_t[::1] is_standard, bint dotless):
        """Only the forms in a standard spelling teach. The commonest come first."""
        cdef Py_ssize_t index, size, count = 0, forms = len(is_standard)
        cdef uint64_t[::1] keys = np.empty(2 * (LONGEST_ENDING + 1) * forms, np.uint64)
        cdef int[::1] voted = np.empty(len(keys), np.intc)
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef Casings casings = Casings(dotless)
        cdef Index numbers = Index.__new__(Index)  # of the distinct edits
        cdef Slot* slot
        cdef Edit* edit
        cdef Text form, lemma
        cdef Span form_span, lemma_span
        cdef uint64_t key
        self.edits = np.empty((forms + 1, sizeof(Edit) // 8), np.int64)
        for index in range(forms - 1, -1, -1):
            key = caseless_key(self.strings.plain(forms + index))
            slot = self.known.claim(joined(tags[index].upos, key))
            slot.first, slot.second = slot.first + 1, forms + index
            self.known.claim(key)
        self.stems.make_room(2 * forms)
        cdef Py_ssize_t kept = self.strings.characters.size
        for index in range(forms):
            self.strings.characters.size = kept  # only a new edit needs its copies in lower case
            edit = <Edit*>&self.edits[numbers.count, 0]
            form_span = lowered(self, casings, index)
            lemma_span = lowered(self, casings, forms + index)
            form, lemma = self.text_of(form_span), self.text_of(lemma_span)
            edit[0] = edit_between(form, form_span.start, lemma, lemma_span.start)
            if edit.old_end.start == form_span.start or not is_standard[index]:
                continue  # elle to lui says nothing of other forms
            size = edit.old_end.start - form_span.start
            self.add_stems(form, size - 1, tags[index].upos, forms + index)
            self.add_stems(lemma, min(size, lemma.size) - 1, tags[index].upos, forms + index)
            key = caseless_key(self.text_of(edit.old_end))
            self.suffixes.claim(joined(tags[index].upos, key))
            key = joined(key, caseless_key(self.text_of(edit.old_start)))
            size = numbers.count
            slot = numbers.claim(joined(key, caseless_key(self.text_of(edit.new_end))))
            if numbers.count > size:
                slot.first, kept = size, self.strings.characters.size
            for size in range(ending_keys(form, endings)):
                keys[count] = joined(tags[index].every, endings[size])
                keys[count + 1] = joined(tags[index].upos, endings[size])
                voted[count] = voted[count + 1] = slot.first
                count += 2
        self.endings, self.vote_edits, self.vote_shares = tally(
            keys[:count], voted[:count], numbers.count
        )

    cdef int add_stems(self, Text word, Py_ssize_t least, uint64_t upos, int lemma) except -1:
        """A stem goes to the lemma whose word it is the most of."""
        cdef uint64_t key = empty_fingerprint()
        cdef Py_ssize_t size
        cdef Slot* slot
        for size in range(1, word.size + 1 if word.size <= LONGEST_FORM else 0):
            key = extended(key, folded(word.data[size - 1]))
            if size >= max(least, 2):
                slot = self.stems.claim(joined(upos, key))
                if slot.first == 0 or word.size - size < slot.second:
                    slot.first, slot.second = lemma, word.size - size
        return 0

    cdef int choose(self, Text form, Tags tags, CodePoints* scratch, Way* way) except -1 nogil:
        cdef Candidates found
        cdef Candidate best[<int>EDITED_AGAIN]
        cdef Candidate* each
        cdef const Slot* known
        cdef double score, highest = -1e9
        cdef int index, place
        found.count = 0
        candidate(&found, caseless_key(form), Way(NONE, NONE))
        self.vote(form, NONE, tags.every, 1, scratch, &found)
        self.vote(form, NONE, tags.upos, COARSER, scratch, &found)
        cdef int again = min(found.count, <int>EDITED_AGAIN)
        for place in range(again):  # move the best to the front
            for index in range(place + 1, found.count):
                if found.items[index].votes > found.items[place].votes:
                    found.items[place], found.items[index] = found.items[index], found.items[place]
            best[place] = found.items[place]
        for place in range(again):
            self.vote(form, best[place].way.first, tags.upos, -best[place].votes, scratch, &found)
        self.ask_stems(form, tags.upos, &found)
        for index in range(found.count):
            each = found.items + index
            known = find(self.known.table, joined(tags.upos, each.key))
            score = VOTES * log(each.votes + FEWEST_VOTES) + each.stem_score
            if known.first >= 0 or find(self.known.table, each.key).first >= 0:
                score += IS_KNOWN + FORMS * log(max(known.first, 1))
            if score > highest:
                highest, way[0] = score, each.way
        return 0

    cdef int vote(
        self, Text form, int32_t first, uint64_t tags, double weight, CodePoints* scratch,
        Candidates* found,
    ) except -1 nogil:
        """Edit what `first` makes of the form. The longest known ending's edits get `weight` by
        their shares; a weight below 0 is instead the total for all the edits."""
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef Candidate* voted[(LONGEST_ENDING + 1) * EDITS_KEPT]
        cdef double shares[(LONGEST_ENDING + 1) * EDITS_KEPT]
        cdef Py_ssize_t start = scratch.size
        cdef double total = 0, level = 1
        cdef int size, vote, count = 0
        cdef const Slot* slot
        cdef Way way
        self.follow(Way(first, NONE), form, scratch)
        cdef int sizes = ending_keys(Text(scratch.data + start, scratch.size - start), endings)
        for size in range(sizes):
            prefetch(home(self.endings.table, joined(tags, endings[size])))
        for size in range(sizes - 1, -1, -1):
            slot = find(self.endings.table, joined(tags, endings[size]))
            for vote in range(slot.first, slot.first + slot.second):
                way = Way(first, self.vote_edits[vote])
                way, scratch.size = Way(way.second, NONE) if first == NONE else way, start
                if self.follow(way, form, scratch):
                    voted[count] = candidate(
                        found, caseless_key(Text(scratch.data + start, scratch.size - start)), way
                    )
                    shares[count] = level * self.vote_shares[vote]
                    total, count = total + shares[count], count + 1
            level *= SHORTER if slot.second else 1
        for vote in range(count):
            voted[vote].votes += shares[vote] * (weight if weight >= 0 else -weight / total)
        scratch.size = start
        return 0

    cdef void ask_stems(self, Text form, uint64_t upos, Candidates* found) noexcept nogil:
        cdef Py_ssize_t size, asked = 0
        cdef const Slot* stem
        cdef Candidate* each
        cdef Text rest
        for size in range(form.size if form.size <= LONGEST_FORM else 0, 1, -1):
            stem = find(self.stems.table, joined(upos, caseless_key(Text(form.data, size))))
            if stem.first < 0:
                continue
            each = candidate(
                found, caseless_key(self.strings.plain(stem.first)), Way(KNOWN, stem.first)
            )
            if each.stem_score == 0:
                rest = Text(form.data + size, form.size - size)
                each.stem_score = (
                    STEM + STEM_LETTER * min(size, <Py_ssize_t>LONGEST_STEM)
                    + OWN_LETTER * rest.size + OTHER_LETTER * stem.second
                )
                if find(self.suffixes.table, joined(upos, caseless_key(rest))).first >= 0:
                    each.stem_score += SUFFIX
                if (asked := asked + 1) == STEMS_ASKED:
                    break

    cdef int follow(self, Way way, Text form, CodePoints* out) except -1 nogil:
        """Add the lemma. False if an edit does not fit, or leaves nothing."""
        cdef Py_ssize_t start = out.size
        if way.first == KNOWN:
            append(out, self.strings.plain(way.second))
            return True
        append(out, form)
        return apply(self, way.first, out, start) and apply(self, way.second, out, start)


cdef inline int apply(
    LemmaGuesser guesser, int32_t number, CodePoints* out, Py_ssize_t at
) except -1 nogil:
    """Edit the word that `out` holds from `at` on."""
    if number == NONE:
        return True
    cdef const Edit* edit = <const Edit*>&guesser.edits[number, 0]
    cdef Text start = guesser.text_of(edit.old_start)
    cdef Text end = guesser.text_of(edit.old_end)
    cdef Py_ssize_t kept = out.size - at - start.size - end.size
    if kept < 0 or shared_start(Text(out.data + at, start.size), 0, start) < start.size or (
        shared_start(Text(out.data + out.size - end.size, end.size), 0, end) < end.size
    ):
        return False
    memmove(out.data + at, out.data + at + start.size, 4 * kept * (start.size > 0))
    out.size = at + kept
    append(out, guesser.text_of(edit.new_end))
    return out.size > at


cdef inline Candidate* candidate(Candidates* found, uint64_t key, Way way) noexcept nogil:
    """The one with this key, which is added if it is new."""
    cdef Candidate* each = found.items
    found.items[found.count] = Candidate(key, way, 0, 0)
    while each.key != key:
        each += 1
    found.count += each == found.items + found.count
    return each


cdef Span lowered(LemmaGuesser guesser, Casings casings, Py_ssize_t string) except *:
    """A copy in lower case, at the end of the guesser's strings."""
    cdef CodePoints* characters = &guesser.strings.characters
    cdef Text text
    room_for(characters, 3 * guesser.strings.plain(string).size)
    casings.take(guesser.strings.plain(string))
    casings.get(Case.LOWER, &text)
    append(characters, text)
    return Span(characters.size - text.size, characters.size)


cdef Edit edit_between(Text form, int64_t form_at, Text lemma, int64_t lemma_at) noexcept:
    """It keeps the longest stretch that they share, of those that start within a prefix's reach."""
    cdef Py_ssize_t start, found, skipped = 0, size = shared_start(form, 0, lemma)
    for start in range(1, min(form.size, LONGEST_START + 1) if size < 3 else 0):
        found = shared_start(form, start, lemma)
        if found > max(size, 2):
            skipped, size = start, found
    return Edit(
        Span(form_at, form_at + skipped), Span(form_at + skipped + size, form_at + form.size),
        Span(lemma_at + size, lemma_at + lemma.size),
    )


cdef inline Py_ssize_t shared_start(Text first, Py_ssize_t skipped, Text second) noexcept nogil:
    cdef Py_ssize_t size = 0, most = min(first.size - skipped, second.size)
    while size < most and folded(first.data[skipped + size]) == folded(second.data[size]):
        size += 1
    return size


cdef int ending_keys(Text word, uint64_t* keys) noexcept nogil:
    """Shortest first, from the empty one. Return how many there are."""
    cdef int size, longest = min(word.size, <Py_ssize_t>LONGEST_ENDING)
    keys[0] = empty_fingerprint()
    for size in range(1, longest + 1):
        keys[size] = extended(keys[size - 1], folded(word.data[word.size - size]))
    return longest + 1


cdef tally(const uint64_t[::1] keys, const int[::1] edits, int edit_count):
    """Each key's commonest edits, and their shares, which are damped where there are few forms.
    Of two edits that are as common, the one that was met first comes first."""
    cdef Index endings = Index.__new__(Index)
    cdef int[::1] next_vote = np.empty(len(keys), np.intc), times = np.zeros(edit_count, np.intc)
    cdef int[::1] met = np.empty(edit_count, np.intc), best = np.empty(len(keys), np.intc)
    cdef double[::1] shares = np.empty(len(keys))
    cdef Py_ssize_t place, vote, kept = 0
    cdef int rank, at, count, edit
    cdef Slot* slot
    # First each key's slot leads to a linked list of its votes, and counts them.
    endings.make_room(len(keys) // 4)
    for vote in range(len(keys) - 1, -1, -1):
        prefetch(home(endings.table, keys[max(vote - 16, 0)]))
        slot = endings.claim(keys[vote])
        next_vote[vote], slot.first, slot.second = slot.first, vote, slot.second + 1
    for place in range(<Py_ssize_t>endings.table.mask + 1):
        slot = <Slot*>endings.table.slots + place
        if slot.first < 0:
            continue
        vote, count = slot.first, 0
        for _ in range(slot.second):
            if times[edits[vote]] == 0:
                met[count], count = edits[vote], count + 1
            times[edits[vote]] += 1
            vote = next_vote[vote]
        for rank in range(min(count, <int>EDITS_KEPT)):
            edit = met[0]
            for at in range(count):
                edit = met[at] if times[met[at]] > times[edit] else edit
            best[kept + rank], shares[kept + rank] = edit, times[edit] / (slot.second + 2.0)
            times[edit] = 0
        for at in range(count):
            times[met[at]] = 0
        slot.first, slot.second = kept, min(count, <int>EDITS_KEPT)
        kept += slot.second
    return endings, np.array(best[:kept]), np.array(shares[:kept])
