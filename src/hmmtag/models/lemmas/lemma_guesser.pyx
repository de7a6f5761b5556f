"""The lemma of a form that training never saw, without regard to case.

An *edit* drops a start and changes the end: German gesagt to sagen drops ge, and turns t into en.
The edits of the training forms with the same tags and ending vote. The best results are edited
again, for languages that pile up suffixes. A form that begins like a training form, as Latin duxit
does like duxerunt, may also have that form's lemma. The candidate with the highest score wins:

    VOTES * log(votes) + IS_KNOWN + FORMS * log(its forms in training) + its stem's score

A lemma that nothing knows must come by regular edits, and end as lemmas do. Otherwise cousu would
give cousavoir, like su, and veux would give veuxr.

A lemma list adds its own lemmas for the form, and what the treebank's conventions make of them. For
that, the training forms also vote on the edit from their listed lemma to the treebank's.

The weights were fitted by logistic regression on the dev splits of eleven treebanks together.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport uint32_t
from libc.string cimport memmove

from hmmtag.core.fingerprint cimport (
    empty_fingerprint, extended, folded, is_upper, to_lower, to_upper,
)
from hmmtag.core.index cimport Slot, find, home
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport append
from hmmtag.models.lemmas.casings cimport Case, Casings
from hmmtag.models.lemmas.lemma_index cimport Listing, Stem, shared_start, stem_of

import numpy as np

cdef enum:
    REGULAR_STEM = 3  # letters, that an edit must have left of some training form
    SHORTEST_STEM = 2  # that it may leave of a new one
    REGULAR_LEMMAS = 5  # that have an edit, for it to need no further evidence
    COMPOUND_END = 4  # letters that must be shared for an irregular edit to apply
    LEMMA_END = 4  # letters that are compared with the ends of known lemmas
    LONGEST_STEM = 7  # letters that count
    LONGEST_FORM = 60  # that has stems

cdef enum Fit:  # of an edit to a word
    UNFIT  # the word lacks what the edit drops, or nothing is left
    IRREGULAR  # it hardly leaves a stem, so the result counts only if it is a known lemma
    REGULAR

cdef double SHORTER = 0.3  # the weight of an ending against the next longer one
cdef double COARSER = 0.3  # of upos alone against all the tags
cdef double FEWEST_VOTES = 1e-4
cdef double VOTES = 0.58, IS_KNOWN = 2.85, FORMS = 0.95
cdef double END_LETTER = 0.2  # for each letter beyond 3 that a new lemma ends like a known one
# A stem's score: by its letters, by those that the form and the training form have beyond it, and
# by whether the form's are a known suffix.
cdef double STEM = -3.8, STEM_LETTER = 0.8, OWN_LETTER = -0.23, OTHER_LETTER = 0.25, SUFFIX = 1.45
# With a lemma list.
cdef double VOTES_IF_LISTED = 0.2  # in place of VOTES, for a form that the list has
cdef double LISTED_VOTES = 0.25, FEWEST_LISTED_VOTES = 0.01, IS_LISTED = 1.0, IS_IN_LIST = 2.45
# The last two count in full if this share of the treebank's lemmas with that upos are in the list.
cdef double FULL_TRUST = 0.8


@cython.final
cdef class LemmaGuesser:
    def __init__(self, Spellings strings not None, LemmaIndex lemma_list):
        self.strings, self.lemma_list = strings, lemma_list
        self.known, self.stems, self.suffixes, self.lemma_ends, self.conventions, self.agreement = [
            Index.__new__(Index) for _ in range(6)
        ]
        self.known.make_room(strings.count * 3 // 4)

    cdef learn(self, const Tags* tags, const uint8_t[::1] is_standard, bint dotless):
        """Only the forms in a standard spelling teach. The commonest come first."""
        cdef Py_ssize_t index, size, forms = len(is_standard)
        cdef Ballots ballots = Ballots(self, forms * (1 if self.lemma_list is None else 2), dotless)
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef Slot* slot
        cdef Text form, lemma, listed
        cdef Stem stem
        cdef uint64_t key
        for index in range(forms - 1, -1, -1):
            lemma = self.strings.plain(forms + index)
            slot = self.known.claim(joined(tags[index].upos, caseless_key(lemma)))
            slot.first, slot.second = slot.first + 1, forms + index
            self.known.claim(caseless_key(lemma))
            for size in range(min(ending_keys(lemma, endings), LEMMA_END + 1)):
                self.lemma_ends.claim(joined(tags[index].upos, endings[size]))
        self.stems.make_room(2 * forms)
        for index in range(forms):
            if not is_standard[index]:
                continue
            form, lemma = self.strings.plain(index), self.strings.plain(forms + index)
            number = closest_listed(self.lemma_list, form, lemma)
            if number != NONE:
                listed = self.lemma_list.lemma(number)
                slot = self.conventions.claim(joined(tags[index].upos, caseless_key(listed)))
                slot.first = slot.first or forms + index
                slot = self.agreement.claim(tags[index].upos)
                slot.first += 1
                slot.second += self.lemma_list.is_lemma(caseless_key(lemma))
                ballots.cast(listed, forms + index, listed_tags(tags[index], form, listed))
            form, lemma = self.strings.plain(index), self.strings.plain(forms + index)
            stem = stem_of(form, lemma)
            if size := stem.start + stem.size:  # elle to lui says nothing of other forms
                self.add_stems(form, size - 1, tags[index].upos, forms + index)
                self.add_stems(lemma, min(size, lemma.size) - 1, tags[index].upos, forms + index)
                key = caseless_key(Text(form.data + size, form.size - size))
                self.suffixes.claim(joined(tags[index].upos, key))
                ballots.cast(form, forms + index, tags[index])
        self.edits = np.array(ballots.edits[: ballots.numbers.count + 1])
        self.endings, self.vote_edits, self.vote_shares = tally(
            ballots.keys[: ballots.count], ballots.voted[: ballots.count], ballots.numbers.count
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
        cdef double score, highest = -1e9
        cdef int index, place
        found.count = 0
        candidate(&found, caseless_key(form), Way(NONE, NONE, NONE)).is_regular = True
        cdef Candidate unchanged = found.items[0]
        self.vote(form, unchanged, tags.every, 1, scratch, &found)
        self.vote(form, unchanged, tags.upos, COARSER, scratch, &found)
        cdef int again = min(found.count, <int>EDITED_AGAIN)
        for place in range(again):  # move the best to the front
            for index in range(place + 1, found.count):
                if found.items[index].votes > found.items[place].votes:
                    found.items[place], found.items[index] = found.items[index], found.items[place]
            best[place] = found.items[place]
        for place in range(again):
            self.vote(form, best[place], tags.upos, -best[place].votes, scratch, &found)
        self.ask_stems(form, tags.upos, &found)
        cdef bint is_listed = self.ask_list(form, tags, scratch, &found)
        for index in range(found.count):
            score = score_of(self, found.items + index, form, tags.upos, is_listed, scratch)
            if score > highest:
                highest, way[0] = score, found.items[index].way
        return 0

    cdef int vote(
        self, Text form, Candidate before, uint64_t tags, double weight, CodePoints* scratch,
        Candidates* found,
    ) except -1 nogil:
        """Edit what `before` leads to. The longest known ending's edits get `weight` by their
        shares; a weight below 0 is instead the total for all the edits."""
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef Candidate* voted[<int>MOST_VOTES]
        cdef double shares[<int>MOST_VOTES]
        cdef Py_ssize_t start = scratch.size
        cdef double total = 0, level = 1
        cdef int size, vote, edit, fit, count = 0
        cdef const Slot* slot
        cdef Way way
        self.follow(before.way, form, scratch)
        cdef int sizes = ending_keys(Text(scratch.data + start, scratch.size - start), endings)
        for size in range(sizes):
            prefetch(home(self.endings.table, joined(tags, endings[size])))
        for size in range(sizes - 1, -1, -1):
            slot = find(self.endings.table, joined(tags, endings[size]))
            for vote in range(slot.first, slot.first + slot.second):
                way, edit, scratch.size = before.way, self.vote_edits[vote], start
                if way.first == NONE:
                    way.first = edit
                else:
                    way.second = edit
                if fit := self.follow(way, form, scratch):
                    voted[count] = candidate(
                        found, caseless_key(Text(scratch.data + start, scratch.size - start)), way
                    )
                    voted[count].is_regular |= before.is_regular and fit == REGULAR and (
                        carries_over(<const Edit*>&self.edits[edit, 0], size)
                    )
                    shares[count] = level * self.vote_shares[vote]
                    total, count = total + shares[count], count + 1
            level *= SHORTER if slot.second else 1
        for vote in range(count):
            if before.way.listed == NONE:
                voted[vote].votes += shares[vote] * (weight if weight >= 0 else -weight / total)
            else:
                voted[vote].listed_votes += shares[vote] * weight
        scratch.size = start
        return 0

    cdef int ask_list(
        self, Text form, Tags tags, CodePoints* scratch, Candidates* found
    ) except -1 nogil:
        """Return whether the list has the form."""
        if self.lemma_list is None:
            return False
        cdef Listing listings[<int>MOST_LISTINGS]
        cdef int at, usual, count = self.lemma_list.find(caseless_key(form), listings)
        for at in range(count):
            way = Way(listings[at].lemma, NONE, NONE)
            listed = self.lemma_list.lemma(way.listed)
            candidate(found, caseless_key(listed), way).is_listed = True
            start, own = Candidate(0, way, 0, 0, 0, True, True), listed_tags(tags, form, listed)
            self.vote(form, start, own.every, 1, scratch, found)
            self.vote(form, start, own.upos, COARSER, scratch, found)
            usual = find(self.conventions.table, joined(tags.upos, caseless_key(listed))).first
            if usual >= 0:
                key = caseless_key(self.strings.plain(usual))
                candidate(found, key, Way(NONE, KNOWN, usual))
        return count > 0

    cdef void ask_stems(self, Text form, uint64_t upos, Candidates* found) noexcept nogil:
        cdef Py_ssize_t size, asked = 0
        cdef const Slot* stem
        cdef Candidate* each
        cdef Text rest
        for size in range(form.size if form.size <= LONGEST_FORM else 0, 1, -1):
            stem = find(self.stems.table, joined(upos, caseless_key(Text(form.data, size))))
            if stem.first < 0:
                continue
            lemma = self.strings.plain(stem.first)
            if size < REGULAR_STEM and lemma.size > 2 * size and is_alphabetic(form):
                continue  # es is no form of espérer
            each = candidate(found, caseless_key(lemma), Way(NONE, KNOWN, stem.first))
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
        """Add the lemma, and return the worst `Fit` of its edits."""
        cdef Py_ssize_t start = out.size
        if way.first == KNOWN:
            append(out, self.strings.plain(way.second))
            return REGULAR
        if way.listed == NONE:
            append(out, form)
        else:
            append_cased_like(out, self.lemma_list.lemma(way.listed), form)
        cdef int fit = apply(self, way.first, out, start)
        return fit and min(fit, apply(self, way.second, out, start))


cdef double score_of(
    LemmaGuesser guesser, const Candidate* own, Text form, uint64_t upos, bint form_is_listed,
    CodePoints* scratch,
) except? -1 nogil:
    cdef const Slot* agreeing = find(guesser.agreement.table, upos)
    cdef double trust = min((agreeing.second + 1) / (FULL_TRUST * (max(agreeing.first, 0) + 1)), 1)
    cdef double score = own.stem_score + trust * IS_LISTED * own.is_listed
    score += (VOTES_IF_LISTED if form_is_listed else VOTES) * log(own.votes + FEWEST_VOTES)
    if form_is_listed:
        score += LISTED_VOTES * log(own.listed_votes + FEWEST_LISTED_VOTES)
    cdef int forms = find(guesser.known.table, joined(upos, own.key)).first
    if forms >= 0 or find(guesser.known.table, own.key).first >= 0:
        return score + IS_KNOWN + FORMS * log(max(forms, 1))
    cdef bint is_in_list = guesser.lemma_list is not None and guesser.lemma_list.is_lemma(own.key)
    if not (is_in_list or own.is_regular) and is_alphabetic(form):
        return -INFINITY

    cdef Py_ssize_t start = scratch.size
    guesser.follow(own.way, form, scratch)
    cdef Text lemma = Text(scratch.data + start, scratch.size - start)
    cdef uint64_t endings[LONGEST_ENDING + 1]
    cdef int usual = 0, most = min(ending_keys(lemma, endings) - 1, <int>LEMMA_END)
    while usual < most:
        if find(guesser.lemma_ends.table, joined(upos, endings[usual + 1])).first < 0:
            break
        usual += 1
    scratch.size = start
    if usual < 2 and shared_start(form, 0, lemma) < lemma.size:  # an edit has made that ending
        if is_alphabetic(form) and not is_in_list:
            return -INFINITY
    return score + trust * IS_IN_LIST * is_in_list + END_LETTER * (max(usual, 2) - 3)


cdef inline int apply(
    LemmaGuesser guesser, int32_t number, CodePoints* out, Py_ssize_t at
) except -1 nogil:
    """Edit the word that `out` holds from `at` on, and return the `Fit`."""
    if number == NONE:
        return REGULAR
    cdef const Edit* edit = <const Edit*>&guesser.edits[number, 0]
    cdef Text start = guesser.text_of(edit.old_start)
    cdef Text end = guesser.text_of(edit.old_end)
    cdef Py_ssize_t kept = out.size - at - start.size - end.size
    if kept < 0 or shared_start(Text(out.data + at, start.size), 0, start) < start.size or (
        shared_start(Text(out.data + out.size - end.size, end.size), 0, end) < end.size
    ):
        return UNFIT
    memmove(out.data + at, out.data + at + start.size, 4 * kept * (start.size > 0))
    out.size = at + kept
    append(out, guesser.text_of(edit.new_end))
    return UNFIT if out.size == at else REGULAR if kept >= SHORTEST_STEM else IRREGULAR


cdef inline bint carries_over(const Edit* edit, int ending) noexcept nogil:
    """Whether it suits a word that shares so many last letters with a form that had it.

    An edit is irregular if it hardly left a stem, or if few lemmas have it. Then the word must end
    like a compound of that form, as Großstädte ends like Städte.
    """
    cdef bint only_drops = edit.new_end.start == edit.new_end.end
    if edit.longest_stem >= REGULAR_STEM and (edit.lemmas >= REGULAR_LEMMAS or only_drops):
        return True
    cdef int64_t needed = max(edit.old_end.end - edit.old_end.start + 1, <int64_t>COMPOUND_END)
    return ending >= min(needed, <int64_t>LONGEST_ENDING)


cdef inline bint is_alphabetic(Text form) noexcept nogil:
    """Not Chinese, Japanese or Korean, where a stem may be one character, or part of one."""
    return form.size and form.data[form.size - 1] < 0x2E80


cdef int append_cased_like(CodePoints* out, Text lemma, Text form) except -1 nogil:
    """The treebank's habits have settled the form's case, and they overrule the list's."""
    if shared_start(form, 0, lemma) == lemma.size:
        return append(out, Text(form.data, lemma.size))
    append(out, lemma)
    cdef uint32_t* first = out.data + out.size - lemma.size
    if form.size and is_upper(form.data[0]) != is_upper(first[0]):
        first[0] = to_upper(first[0]) if is_upper(form.data[0]) else to_lower(first[0])
    return 0


cdef inline Tags listed_tags(Tags tags, Text form, Text listed) noexcept nogil:
    """The keys for the votes on a listed lemma. One that is just the form is counted apart, as it
    is wrong more often: French cassé is listed as an adjective, but may be a form of casser."""
    cdef uint64_t kind = 1 + (form.size == listed.size == shared_start(form, 0, listed))
    return Tags(joined(tags.upos, kind), joined(tags.both, kind), joined(tags.every, kind))


cdef int closest_listed(LemmaIndex lemma_list, Text form, Text lemma) noexcept:
    """The form's listed lemma that is most like `lemma`, or NONE."""
    cdef Listing listings[<int>MOST_LISTINGS]
    cdef int at, closest = NONE, most = -1_000_000
    for at in range(0 if lemma_list is None else lemma_list.find(caseless_key(form), listings)):
        listed = lemma_list.lemma(listings[at].lemma)
        if (likeness := 2 * shared_start(listed, 0, lemma) - listed.size) > most:
            closest, most = listings[at].lemma, likeness
    return closest


cdef inline Candidate* candidate(Candidates* found, uint64_t key, Way way) noexcept nogil:
    """The one with this key, which is added if it is new."""
    cdef Candidate* each = found.items
    found.items[found.count] = Candidate(key, way, 0, 0, 0, False, False)
    while each.key != key:
        each += 1
    found.count += each == found.items + found.count
    return each


@cython.final
cdef class Ballots:
    """The votes of the training forms, before they are tallied."""

    cdef LemmaGuesser guesser
    cdef Casings casings
    cdef Index numbers  # of the distinct edits
    cdef Index uses  # an edit and a lemma
    cdef int64_t[:, ::1] edits
    cdef uint64_t[::1] keys  # [votes] tags and an ending
    cdef int[::1] voted  # [votes] an edit
    cdef Py_ssize_t count

    def __init__(self, LemmaGuesser guesser, Py_ssize_t voters, bint dotless):
        self.guesser, self.casings, self.numbers = guesser, Casings(dotless), Index.__new__(Index)
        self.uses = Index.__new__(Index)
        self.edits = np.empty((voters + 1, sizeof(Edit) // 8), np.int64)
        self.keys = np.empty(2 * (LONGEST_ENDING + 1) * voters, np.uint64)
        self.voted = np.empty(len(self.keys), np.intc)

    cdef int cast(self, Text word, Py_ssize_t lemma, Tags tags) except -1:
        """Vote for the edit from a word to one of the guesser's strings, which may then move."""
        cdef Spellings strings = self.guesser.strings
        cdef Py_ssize_t size, kept = strings.characters.size, known = self.numbers.count
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef Span old = self.lowered(word), new = self.lowered(strings.plain(lemma))
        word = self.guesser.text_of(old)
        cdef Stem stem = stem_of(word, self.guesser.text_of(new))
        cdef Edit edit = Edit(
            Span(old.start, old.start + stem.start),
            Span(old.start + stem.start + stem.size, old.end),
            Span(new.start + stem.size, new.end),
            0, 0,
        )
        cdef uint64_t key = joined(self.key_of(edit.old_end), self.key_of(edit.old_start))
        cdef Slot* slot = self.numbers.claim(joined(key, self.key_of(edit.new_end)))
        if self.numbers.count > known:  # only a new edit needs the copies in lower case
            slot.first, kept = known, strings.characters.size
            (<Edit*>&self.edits[known, 0])[0] = edit
        cdef Edit* own = <Edit*>&self.edits[slot.first, 0]
        own.longest_stem = max(own.longest_stem, stem.size)
        own.lemmas += self.is_new(joined(slot.key, self.key_of(new)))
        for size in range(ending_keys(word, endings)):
            self.keys[self.count] = joined(tags.every, endings[size])
            self.keys[self.count + 1] = joined(tags.upos, endings[size])
            self.voted[self.count] = self.voted[self.count + 1] = slot.first
            self.count += 2
        strings.characters.size = kept
        return 0

    cdef bint is_new(self, uint64_t key) except -1:
        cdef Slot* times = self.uses.claim(key)
        times.first += 1
        return times.first == 1

    cdef inline uint64_t key_of(self, Span span) noexcept:
        return caseless_key(self.guesser.text_of(span))

    cdef Span lowered(self, Text text) except *:
        """A copy in lower case, at the end of the guesser's strings."""
        cdef CodePoints* characters = &self.guesser.strings.characters
        self.casings.take(text)
        self.casings.get(Case.LOWER, &text)
        append(characters, text)
        return Span(characters.size - text.size, characters.size)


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
