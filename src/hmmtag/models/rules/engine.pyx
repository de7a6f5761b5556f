"""Applying rules to a sentence, and learning them from a corpus.

The learner keeps the score of every possible rule up to date while rules change the corpus's tags.
A *context* is a template filled in at some word, with that word's current tag. A *fix* is a
context with the tag that was right at a mistake there, which makes it a rule. Its score is the
mistakes that it would mend less the right tags in its context, which it would break. A change of
tag touches only the contexts within reach of it, so only those are counted again.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index, Slot, find, home
from hmmtag.core.memory cimport Buffer, prefetch, release, reserve

import numpy as np

cdef enum:
    MAX_TESTS = 3  # in a template
    FARTHEST = 3  # place that a test looks at
    MAX_CONTEXTS = 256  # of all templates at one word

REACH = FARTHEST


@cython.final
cdef class Condition:
    """A `Test` of the rule language, with a function that `accepts` its words or tag ids.

    Beyond the sentence the answer is `outside`.
    """

    cdef object accepts
    cdef bint of_tags, outside, negated
    cdef int first, last

    def __init__(self, test, accepts):
        self.accepts, self.of_tags = accepts, test.subject == "tag"
        self.first, self.last = test.first, test.last
        self.outside, self.negated = "absent" in test.kinds, test.negated

    cdef bint holds(self, tuple words, const int* tags, Py_ssize_t position) except -1:
        cdef Py_ssize_t place
        cdef bint found = False
        for place in range(position + self.first, position + self.last + 1):
            if not 0 <= place < len(words):
                found = self.outside
            elif self.of_tags:
                found = self.accepts(tags[place])
            else:
                found = self.accepts(words[place])
            if found:
                break
        return found != self.negated


@cython.final
cdef class Change:
    """From the tag id `old`, or from any if that is -1, to `new`."""

    cdef int old, new
    cdef tuple conditions

    def __init__(self, int old, int new, conditions):
        self.old, self.new, self.conditions = old, new, tuple(conditions)

    cdef inline bint applies(self, tuple words, const int* tags, Py_ssize_t position) except -1:
        cdef Condition condition
        for condition in self.conditions:
            if not condition.holds(words, tags, position):
                return False
        return True


def apply_changes(tuple changes not None, tuple words not None, list start not None, limits):
    """The tag ids after each change in turn. Each word's limit lists its only tags, or is empty.

    A change finds all its places before it alters any, so it never sees its own work.
    """
    cdef Py_ssize_t position, index, count, length = len(words)
    cdef Change change
    if len(start) != length:
        raise ValueError("one tag a word is needed")
    cdef bytearray memory = bytearray(2 * length * sizeof(int))
    cdef int* tags = <int*><char*>memory
    cdef int* places = tags + length
    for position in range(length):
        tags[position] = start[position]
    for change in changes:
        count = 0
        for position in range(length):
            if tags[position] == change.old or change.old < 0:
                if change.applies(words, tags, position):
                    places[count] = position
                    count += 1
        for index in range(count):
            limit = limits[places[index]]
            if not limit or change.new in limit:
                tags[places[index]] = change.new
    return [tags[position] for position in range(length)]


cdef struct Template:
    int size
    int row[MAX_TESTS]  # of `facts`
    int place[MAX_TESTS]
    int width  # the last test holds at any of this many places, from its own on


cdef struct Context:
    uint64_t key
    int template
    int values[MAX_TESTS]


cdef struct Fix:
    Context context
    int old, new
    int next  # of the same context


@cython.final
cdef class Learner:
    """`facts` is [rows, words]: the current tags, then whatever else a test may ask about a word.

    A negative fact fills no template. `gold` is -1 in the gaps of REACH places around sentences.
    A template is a list of (row, first place, last place); only its last test may span places.
    """

    cdef int[:, ::1] facts
    cdef const int[::1] gold
    cdef Template templates[MAX_CONTEXTS]
    cdef int template_count
    cdef Index contexts  # key -> (words in the context whose tag is right, its first fix or 0)
    cdef Fix* fixes  # from 1
    cdef int* scores  # beside `fixes`
    cdef Py_ssize_t fix_count
    cdef Buffer fix_buffer, score_buffer

    def __init__(self, facts, gold, templates):
        cdef Template* template
        cdef Py_ssize_t position
        self.facts, self.gold = facts, gold
        widths = [last - first + 1 for tests in templates for _, first, last in tests]
        if sum(widths) > MAX_CONTEXTS or max(map(len, templates)) > MAX_TESTS:
            raise ValueError("too many templates, or too many tests in one")
        for tests in templates:
            template = &self.templates[self.template_count]
            template.size = len(tests)
            for index, (row, first, last) in enumerate(tests):
                template.row[index], template.place[index] = row, first
                template.width = last - first + 1
            self.template_count += 1
        self.contexts = Index.__new__(Index)
        self.fix_count = 1
        for position in range(self.gold.shape[0]):
            PyErr_CheckSignals()
            self.count(position, 1)

    def __dealloc__(self):
        release(&self.fix_buffer)
        release(&self.score_buffer)

    def apply_best(self, int least_score):
        """Apply the rule that gains most, and return (template, values, old, new, mended, broken).

        A tie goes to the earlier template, then to the earlier mistake. None if no rule is left.
        """
        cdef Py_ssize_t index, position, best = 0
        cdef int top = least_score
        for index in range(1, self.fix_count):
            top = max(top, self.scores[index])
        for index in range(1, self.fix_count):
            if self.scores[index] == top and (
                best == 0 or self.fixes[index].context.template < self.fixes[best].context.template
            ):
                best = index
        if best == 0:
            return None
        cdef Fix fix = self.fixes[best]
        cdef int broken = find(self.contexts.table, fix.context.key).first
        cdef const int64_t[::1] changed = np.array(self.places_of(&fix), dtype=np.int64)
        cdef const int64_t[::1] near = np.unique(np.add.outer(changed, range(-REACH, REACH + 1)))
        for position in near:
            self.count(position, -1)
        for position in changed:
            self.facts[0, position] = fix.new
        for position in near:
            self.count(position, 1)
        size = self.templates[fix.context.template].size
        values = [fix.context.values[index] for index in range(size)]
        return fix.context.template, values, fix.old, fix.new, top + broken, broken

    cdef list places_of(self, const Fix* fix):
        cdef Context found[2 * FARTHEST + 1]
        cdef Py_ssize_t position
        cdef int index
        cdef list places = []
        for position in range(self.gold.shape[0]):
            if self.facts[0, position] == fix.old:
                for index in range(self.fill(fix.context.template, position, found)):
                    if found[index].key == fix.context.key:
                        places.append(position)
        return places

    cdef inline int fill(self, int number, Py_ssize_t position, Context* out) noexcept:
        """The distinct ways to fill a template at a word; returns how many."""
        cdef const Template* template = &self.templates[number]
        cdef int index, earlier, made = 0, last = template.size - 1
        cdef const int* span = &self.facts[template.row[last], position + template.place[last]]
        cdef Py_ssize_t place
        cdef Context context
        context.template = number
        context.key = extended(extended(empty_fingerprint(), number), self.facts[0, position])
        for index in range(last):
            place = position + template.place[index]
            context.values[index] = self.facts[template.row[index], place]
            if context.values[index] < 0:
                return 0
            context.key = extended(context.key, context.values[index])
        for index in range(template.width):
            earlier = 0
            while span[earlier] != span[index]:
                earlier += 1
            if earlier == index and span[index] >= 0:
                out[made] = context
                out[made].values[last] = span[index]
                out[made].key = extended(context.key, span[index])
                made += 1
        return made

    cdef int count(self, Py_ssize_t position, int sign) except -1:
        """Add a word's contexts to the scores, or with sign -1 take them out."""
        cdef Context found[MAX_CONTEXTS]
        cdef int index, fix, made = 0, tag = self.facts[0, position], gold = self.gold[position]
        cdef Slot* slot
        if gold < 0:
            return 0
        for index in range(self.template_count):
            made += self.fill(index, position, found + made)
        for index in range(made):
            prefetch(home(self.contexts.table, found[index].key))
        for index in range(made):
            slot = self.contexts.claim(found[index].key)
            fix = slot.second
            if tag == gold:
                slot.first += sign
                while fix:
                    self.scores[fix] -= sign
                    fix = self.fixes[fix].next
                continue
            while fix and self.fixes[fix].new != gold:
                fix = self.fixes[fix].next
            if fix == 0:
                fix = self.add_fix(slot, Fix(found[index], tag, gold, slot.second))
            self.scores[fix] += sign
        return 0

    cdef int add_fix(self, Slot* slot, Fix fix) except -1:
        if self.fix_count == 0x7FFFFFFF:
            raise MemoryError
        slot.second = self.fix_count
        self.fix_count += 1
        self.fixes = <Fix*>reserve(&self.fix_buffer, self.fix_count * sizeof(Fix))
        self.scores = <int*>reserve(&self.score_buffer, self.fix_count * sizeof(int))
        self.fixes[slot.second], self.scores[slot.second] = fix, -slot.first
        return slot.second
