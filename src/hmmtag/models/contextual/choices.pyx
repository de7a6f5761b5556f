"""Finding the candidates of a group of sentences at once, for best_paths.pyx.

They are the scorer's own. But the model's tables lie far apart in memory, so here each pass over
the words asks ahead for what the next will read.

Limits and networks leave many words a *lone* tag, and the other words are *doubtful*. Every path
goes through two lone tags in a row, so only the stretches around doubtful words need decoding.
"""

cimport cython
from libc.stdint cimport uint64_t

from hmmtag.core.index cimport Slots, home
from hmmtag.core.memory cimport prefetch, release, reserve
from hmmtag.core.tokens cimport Token
from hmmtag.models.contextual.candidates cimport COUNT_BITS
from hmmtag.models.contextual.edges cimport Tables, pair_of, row_of

cdef enum:
    MOST_ASKED = 256  # of a group's words, the unknown ones whose features are asked for ahead
    FAR_AHEAD = 32  # as AHEAD, in a pass that does little else


@cython.final
@cython.no_gc
cdef class Chooser:
    def __cinit__(self, ContextScorer scorer not None):
        self.scorer, scorer.ranks_only = scorer, True
        with nogil:
            self.knows_lone_tags = scorer.mark_lone_tags()

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.choice_buffer)
        release(&self.stretch_buffer)
        release(&self.copy_buffer)

    cdef int choose(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        """For the sentences from `first` up to `last`."""
        cdef const Py_ssize_t* starts = self.scorer.sentence_starts
        cdef Py_ssize_t sentence, before, index, count = starts[last] - starts[first]
        self.first_word, self.stretch_count, self.choice_count = starts[first], 0, 0
        self.words = <Observation*>reserve(&self.word_buffer, count * sizeof(Observation))
        # Stretches may overlap by a word.
        self.choices = <Choice*>reserve(
            &self.choice_buffer, (2 * count + FAR_AHEAD) * sizeof(Choice)
        )
        self.stretches = <Stretch*>reserve(&self.stretch_buffer, (count + 1) * sizeof(Stretch))
        for sentence in range(first, last):
            before = self.stretch_count
            if self.knows_lone_tags:
                self.add_doubtful_stretches(starts[sentence], starts[sentence + 1])
            elif starts[sentence] < starts[sentence + 1]:
                self.add_stretch(starts[sentence], starts[sentence + 1], self.scorer.boundary)
            if self.stretch_count > before:
                self.scorer.emission_model.read_capitals(
                    self.scorer.block.characters.data, self.scorer.block.tokens + starts[sentence],
                    starts[sentence + 1] - starts[sentence],
                    self.words + (starts[sentence] - self.first_word),
                )
        count = self.stretches[self.stretch_count].first_choice = self.choice_count
        if count == 0:
            return 0
        for index in range(count, count + FAR_AHEAD):
            self.choices[index].word = 0
        self.look_up()
        self.take_known_candidates()
        self.find_other_candidates(first)
        for index in range(count, count + AHEAD + 2):
            self.choices[index] = self.choices[count - 1]
        return 0

    cdef void add_doubtful_stretches(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
        """Of one sentence. Each goes from the word before a doubt until two lone tags follow."""
        cdef const int* tags = self.scorer.labels
        cdef Py_ssize_t first, last_doubt, word = start
        while word < end:
            if tags[word] >= 0:
                word += 1
                continue
            first, last_doubt = max(word - 1, start), word
            while word < min(last_doubt + 3, end):
                last_doubt, word = word if tags[word] < 0 else last_doubt, word + 1
            self.add_stretch(
                first, word, tags[first - 1] if first > start else self.scorer.boundary
            )

    cdef void add_stretch(self, Py_ssize_t start, Py_ssize_t end, int tag_before) noexcept nogil:
        cdef Choice* choices = self.choices + self.choice_count
        cdef Py_ssize_t index
        self.stretches[self.stretch_count] = Stretch(self.choice_count, start, tag_before)
        self.stretch_count += 1
        self.choice_count += end - start
        for index in range(end - start):
            choices[index].word = start - self.first_word + index

    cdef inline int lone_tag(self, const Choice* choice) noexcept nogil:
        return self.scorer.labels[self.first_word + choice.word] if self.knows_lone_tags else -1

    cdef void look_up(self) noexcept nogil:
        cdef const Token* tokens = self.scorer.block.tokens + self.first_word
        cdef const Tables* tables = self.scorer.tables
        cdef const int* spans = self.scorer.known.spans
        cdef Slots forms = self.scorer.emission_model.finder.forms
        cdef Choice* choice
        cdef Observation* seen
        cdef Py_ssize_t stretch, index
        cdef int previous_word
        for index in range(<Py_ssize_t>FAR_AHEAD):
            prefetch(home(forms, tokens[self.choices[index].word].fingerprint))
        for stretch in range(self.stretch_count):
            previous_word = -1
            for index in range(
                self.stretches[stretch].first_choice, self.stretches[stretch + 1].first_choice
            ):
                choice = self.choices + index
                prefetch(home(forms, tokens[choice[<int>FAR_AHEAD].word].fingerprint))
                seen = self.words + choice.word
                self.scorer.emission_model.look_up(seen)
                choice.pair, previous_word = pair_of(tables, previous_word, seen.word), seen.word
                prefetch(spans + max(seen.case, 0))
                if self.knows_lone_tags:
                    prefetch(tables.uses.starts + max(seen.word, 0))

    cdef void take_known_candidates(self) noexcept nogil:
        """Those that are kept for each doubtful word, as if it had no limits."""
        cdef const Tables* tables = self.scorer.tables
        cdef uint64_t unknown[MOST_ASKED]
        cdef const Observation* seen
        cdef Choice* choice
        cdef Py_ssize_t index
        cdef int span, use, asked = 0
        for index in range(self.choice_count):
            choice = self.choices + index
            seen, span = self.words + choice.word, 0
            if self.lone_tag(choice) < 0:
                span = self.scorer.known.span_of(seen)
                if span == 0 and asked < MOST_ASKED:
                    unknown[asked] = self.scorer.emission_model.finder.ask_ahead(seen)
                    asked += 1
            choice.candidates = self.scorer.known.candidates + (span >> COUNT_BITS)
            choice.count = span & ((1 << COUNT_BITS) - 1)
            if self.knows_lone_tags:
                use = tables.uses.starts[max(seen.word, 0)]
                prefetch(choice.candidates)
                prefetch(tables.uses.labels + use)
                prefetch(tables.rows + use)
        for index in range(asked):
            self.scorer.emission_model.finder.ask_for_listing(unknown[index])

    cdef int find_other_candidates(self, Py_ssize_t sentence) except -1 nogil:
        """Of the words that are new, or that have limits or a network. `sentence` is the first."""
        cdef const Py_ssize_t* starts = self.scorer.sentence_starts
        cdef const int* limits = self.scorer.token_rows
        cdef bint takes_known = self.scorer.takes_known
        cdef Py_ssize_t index, word, copied = 0
        cdef Candidate lone = Candidate(0, -1, 1)
        cdef const Candidate* found
        cdef Candidate* copies
        cdef Choice* choice
        cdef int at
        for index in range(self.choice_count):
            choice = self.choices + index
            word = self.first_word + choice.word
            if choice.count and takes_known and not (limits and limits[word] >= 0):
                continue
            lone.tag, found, choice.count = self.lone_tag(choice), &lone, 1
            if lone.tag < 0:
                while starts[sentence + 1] <= word:
                    sentence += 1
                self.scorer.first_token = starts[sentence]
                self.scorer.length = starts[sentence + 1] - starts[sentence]
                self.scorer.words = self.words + (starts[sentence] - self.first_word)
                self.scorer.choose(word - starts[sentence])
                found, choice.count = self.scorer.candidates, self.scorer.candidate_count
                if choice.count == 0:  # only a damaged model's numbers can leave none
                    lone.tag, found, choice.count = 0, &lone, 1
            copies = <Candidate*>reserve(
                &self.copy_buffer, (copied + choice.count) * sizeof(Candidate)
            ) + copied
            for at in range(choice.count):
                copies[at] = found[at]
                if found[at].entry < 0:
                    copies[at].entry = row_of(
                        self.scorer.tables, self.words[choice.word].word, found[at].tag
                    )
            choice.candidates, choice.copied, copied = NULL, copied, copied + choice.count
        for index in range(self.choice_count if copied else 0):  # now that they cannot move
            choice = self.choices + index
            if choice.candidates == NULL:
                choice.candidates = <Candidate*>self.copy_buffer.data + choice.copied
        return 0
