"""Finding a word's lemma: the commonest for its form and tags, or else by a vote of edits.

The edits of training forms with the same tags and ending vote. The tables are made afresh in each
process, so their keys may lean on Python's hashes of strings.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index, Slot, find, home
from hmmtag.core.memory cimport prefetch
from hmmtag.models.whole_text.edits cimport KEEP, LOWER, Edit, edit_between, recased

from collections import defaultdict

import numpy as np

cdef enum:
    LONGEST_ENDING = 6
    ENDINGS_ASKED = 3  # the longest that are known
    EDITS_KEPT = 12  # for an ending
    MOST_LEMMAS = 2 * (LONGEST_ENDING + 1) * EDITS_KEPT

cdef double SHORTER = 0.3  # the weight of an ending against the next longer one
cdef double COARSER = 0.3  # of upos alone against all the tags
cdef double KNOWN_LEMMA = 12  # how much more an edit counts if it gives a lemma that is known


cdef struct Tags:  # keys
    uint64_t upos, both, every  # upos; with xpos; with xpos and features


cdef inline Tags keys_of(str upos, str xpos, str feats):
    cdef uint64_t first = extended(empty_fingerprint(), hash(upos))
    cdef uint64_t both = extended(first, hash(xpos))
    return Tags(first, both, extended(both, hash(feats)))


cdef int ending_keys(str form, uint64_t* keys) except -1:
    """Shortest first, each with how the form is capitalised. Return how many there are."""
    cdef str word = form.lower()
    cdef Py_UCS4 first = form[0] if form else " "
    cdef int size, count = min(len(word), <Py_ssize_t>LONGEST_ENDING) + 1
    keys[0] = extended(
        empty_fingerprint(), 0 if first.islower() else 1 if form.isupper() else 2 + first.isupper()
    )
    for size in range(1, count):
        keys[size] = extended(keys[size - 1], <Py_UCS4>word[len(word) - size])
    return count


@cython.final
cdef class LemmaTables:
    cdef bint dotless
    cdef Index seen  # a form and some of its tags -> its lemma's place in `lemmas`
    cdef list lemmas
    cdef dict known  # upos -> its lemmas
    cdef Index endings  # tags and an ending -> (first vote, number of votes)
    cdef const int64_t[::1] vote_edits
    cdef const double[::1] vote_shares
    cdef list edits

    def __init__(self, dict lemmas not None, outside):
        """`lemmas` maps (form, upos, xpos, features) to a lemma, the commonest first."""
        cdef Tags tags
        cdef Py_ssize_t place = len(lemmas)
        cdef uint64_t key
        self.dotless = 50 * sum(["ı" in analysis[0] for analysis in lemmas]) > len(lemmas)
        self.seen, self.lemmas = Index.__new__(Index), list(lemmas.values())
        known = defaultdict(set, {upos: set(listed) for upos, listed in outside.items()})
        for (form, upos, xpos, feats), lemma in reversed(lemmas.items()):
            place, tags = place - 1, keys_of(upos, xpos, feats)
            for key in (tags.upos, tags.both, tags.every):
                self.seen.claim(extended(key, hash(form))).first = place
            known[upos].add(lemma)
        self.known = dict(known)
        self.count_votes(lemmas)

    cdef count_votes(self, dict lemmas):
        cdef uint64_t[::1] keys = np.empty(2 * (LONGEST_ENDING + 1) * len(lemmas), np.uint64)
        cdef int64_t[::1] voted = np.empty(len(keys), np.int64)
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef Py_ssize_t size, count = 0
        cdef Tags tags
        cdef dict ids = {}
        for (form, upos, xpos, feats), lemma in lemmas.items():
            edit = edit_between(form, lemma, self.dotless)
            if len(edit[2]) == len(form):
                continue  # elle to lui says nothing of other forms
            tags, number = keys_of(upos, xpos, feats), ids.setdefault(edit, len(ids))
            for size in range(ending_keys(form, endings)):
                keys[count] = extended(tags.every, endings[size])
                keys[count + 1] = extended(tags.upos, endings[size])
                voted[count] = voted[count + 1] = number
                count += 2
        self.edits = [Edit(*edit) for edit in ids]
        self.endings, self.vote_edits, self.vote_shares = tally(
            np.asarray(keys)[:count], np.asarray(voted)[:count], len(ids)
        )

    def of_words(self, list words not None, list upos not None, list xpos, list feats):
        """The columns are as long as `words`; a missing one is None."""
        cdef Py_ssize_t index
        for column in (upos, xpos, feats):
            if column is not None and len(column) != len(words):
                raise ValueError("one tag a word is needed")
        return [
            self.lemma(
                words[index], upos[index], xpos[index] if xpos else "_",
                feats[index] if feats else "_",
            )
            for index in range(len(words))
        ]

    cdef str lemma(self, str form, str upos, str xpos, str feats):
        cdef Tags tags = keys_of(upos, xpos, feats)
        return (
            self.look_up(form, tags)
            or self.look_up(recased(form, LOWER, self.dotless), tags)
            or self.look_up(form.capitalize(), tags)
            or self.guess(form, upos, tags)
        )

    cdef str look_up(self, str form, Tags tags):
        cdef uint64_t key, own = hash(form)
        cdef int place
        for key in (tags.every, tags.both, tags.upos):
            place = find(self.seen.table, extended(key, own)).first
            if place >= 0:
                return self.lemmas[place]
        return None

    cdef str guess(self, str form, str upos, Tags tags):
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef double scores[MOST_LEMMAS]
        cdef int size, count = ending_keys(form, endings), coarse, asked, vote, place, best = 0
        cdef double weight
        cdef const Slot* slot
        cdef list found = [], cases = [form, recased(form, LOWER, self.dotless), None]
        cdef Edit edit
        for size in range(count):
            prefetch(home(self.endings.table, extended(tags.every, endings[size])))
            prefetch(home(self.endings.table, extended(tags.upos, endings[size])))
        for coarse in range(2):
            weight, asked = COARSER if coarse else 1, 0
            for size in range(count - 1, -1, -1):
                slot = find(
                    self.endings.table, extended(tags.upos if coarse else tags.every, endings[size])
                )
                for vote in range(slot.first, slot.first + slot.second):
                    edit = self.edits[self.vote_edits[vote]]
                    if edit.case != KEEP and cases[<int>edit.case] is None:
                        cases[<int>edit.case] = recased(form, edit.case, self.dotless)
                    if lemma := edit.apply(cases[<int>edit.case]):
                        place = 0
                        while place < len(found) and <str>found[place] != lemma:
                            place += 1
                        if place == len(found):
                            found.append(lemma)
                            scores[place] = 0
                        scores[place] += weight * self.vote_shares[vote]
                if slot.second:
                    weight, asked = weight * SHORTER, asked + 1
                if asked >= ENDINGS_ASKED and found:
                    break
        known = self.known.get(upos, ())
        for place in range(len(found) if len(found) > 1 else 0):
            if found[place] in known:
                scores[place] *= KNOWN_LEMMA
            if scores[place] > scores[best]:
                best = place
        return found and found[best].strip() or form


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
