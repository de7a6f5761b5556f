"""Scores for the default model, whose transitions and emissions also see the previous word."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from hmmtag.words.batch cimport Batch, BatchScorer, Token, folded_fingerprint
from hmmtag.words.casing cimport case_says_nothing
from hmmtag.markov.chain cimport Contexts, contexts_of, refined
from hmmtag.methods.contextual.cues cimport CASELESS, FIRST, INSIDE, MAX_CUES, Cue, Place, Rows, Vocabulary
from hmmtag.structures.index cimport (
    ABSENT, ROOT, Index, Node, Slot, Slots, Trie, child, children_of, find, home,
)
from hmmtag.estimation.logistic cimport MAX_CLASSES, Logistic
from hmmtag.methods.contextual.recent cimport Recent, recall, remember, slot_for
from hmmtag.methods.contextual.word_pairs cimport PairEntry, pair_add, pair_key
from hmmtag.structures.memory cimport Buffer, prefetch, reserve
from hmmtag.trellis.scorer cimport Candidate, Edge, State

import numpy as np

from hmmtag.structures.index import table_memory

cdef double GUESS_WEIGHT = 0.5  # the guesser counts as this many sightings of a form

cdef enum:
    MAX_IDLE_GUESSES = 16
    LOOK_AHEAD_TOKENS = 32
    MAX_TABULATED_TAGS = 63
    FIRST_LAYOUT_TOKENS = 1000
    OTHER_PLACES_RARER = 16  # than INSIDE, roughly


cdef struct TagStep:  # what an edge owes to the tags alone
    float transition  # P(t | t2, t1)
    float keep  # of the emission context (t1, t)


cdef struct Word:  # what is known of a word of the open sentence
    int form  # -1 if unknown
    int word
    const Node* node  # in the trie of words
    int laid_out  # its place in the layout, or -1
    const Slot* pair  # the entries of this word after the previous one
    uint64_t pair_key
    int likely[2]  # its commonest tags
    const Node* own[2]  # their nodes


cdef inline void prefetch_likely_edges(
    const Node* nodes, Word* words, Py_ssize_t length, int width
) noexcept nogil:
    """Scoring walks down the trie, and would wait for memory at each level. Walk it ahead for
    each word's commonest tags, a level at a time, so that the waits overlap."""
    cdef Py_ssize_t position
    cdef Word* word
    cdef const Node* row
    cdef int mine, theirs
    for position in range(length):
        word = words + position
        word.likely[0], word.likely[1] = <int>word.node.keep, <int>word.node.add
        for mine in range(2):
            prefetch(children_of(nodes, word.node) + word.likely[mine])
    for position in range(length):
        word = words + position
        for mine in range(2):
            word.own[mine] = child(nodes, word.node, word.likely[mine])
            row = children_of(nodes, word.own[mine])
            for theirs in range(2):
                prefetch(row + width + (word - 1).likely[theirs])
                prefetch(row + (word + 1).likely[theirs])
    for position in range(length):
        word = words + position
        row = children_of(nodes, child(nodes, word.own[0], width + (word - 1).likely[0]))
        for theirs in range(2):
            prefetch(row + (word + 1).likely[theirs])


@cython.final
cdef class Layout:
    """Candidates worked out ahead: a row for each form inside a sentence, for each form at its
    start, and for each word without case. An empty row has not been worked out."""

    cdef int* starts
    cdef Candidate* candidates
    cdef Buffer start_buffer, candidate_buffer

    def __dealloc__(self):
        free(self.start_buffer.data)
        free(self.candidate_buffer.data)


@cython.final
cdef class RecentGuesses:
    cdef Recent* memory

    def __cinit__(self):
        self.memory = <Recent*>calloc(1, sizeof(Recent))
        if self.memory == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.memory)


@cython.final
@cython.no_gc
cdef class ContextModel:
    """The read-only tables. `beam` is the one worth laying candidates out for."""

    cdef Vocabulary vocabulary
    cdef Logistic cased_guesser, caseless_guesser
    cdef Trie tags, words
    cdef Index pairs  # pair_key -> (first entry, number of entries)
    cdef PairEntry* pair_entries
    cdef TagStep* tag_table  # [t1, t2, t], read out of the trie ahead if the tagset is small
    cdef list memory
    cdef const double[::1] base  # [tags + 1]
    cdef const double[::1] per_token  # [tags] 1 / count(tag)
    cdef int tag_count
    cdef double beam
    cdef Layout layout
    cdef list idle_guesses  # RecentGuesses that no scorer has
    cdef double training_tokens, tokens_seen, next_layout

    def __init__(
        self, Vocabulary vocabulary not None, Logistic cased not None, Logistic caseless not None,
        tables, tag_totals, double beam,
    ):
        cdef const int64_t[::1] previous_word = tables.pair_words[0], word = tables.pair_words[1]
        cdef const int64_t[::1] pair_tags = tables.pair_tags
        cdef const double[::1] pair_add = tables.pair_add
        cdef uint64_t[::1] keys = np.empty(word.shape[0], dtype=np.uint64)
        cdef Py_ssize_t entry
        self.memory, self.idle_guesses = [], []
        self.vocabulary, self.cased_guesser, self.caseless_guesser = vocabulary, cased, caseless
        self.tags, self.words, self.base = tables.tags, tables.words, tables.base
        self.per_token, self.tag_count = 1 / np.maximum(tag_totals, 1), len(tag_totals)
        self.beam, self.training_tokens = beam, tag_totals.sum()
        self.next_layout = FIRST_LAYOUT_TOKENS
        for entry in range(word.shape[0]):
            keys[entry] = pair_key(previous_word[entry], word[entry])
        self.pairs = Index(keys, tables.pair_starts[: word.shape[0]], np.diff(tables.pair_starts))
        self.pair_entries = <PairEntry*>self.allocate(pair_tags.shape[0] * sizeof(PairEntry))
        for entry in range(pair_tags.shape[0]):
            self.pair_entries[entry] = PairEntry(pair_tags[entry], pair_add[entry])
        if self.tag_count <= MAX_TABULATED_TAGS:
            self.tabulate_tags()

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        cdef unsigned char[::1] memory = table_memory(size + 1)
        self.memory.append(memory)
        return &memory[0]

    cdef int tabulate_tags(self) except -1:
        cdef int before, previous, tag, width = self.tag_count + 1
        cdef const Node* nodes = self.tags.nodes
        cdef Contexts contexts
        cdef TagStep* step = <TagStep*>self.allocate(width * width * width * sizeof(TagStep))
        self.tag_table = step
        for previous in range(width):
            for before in range(width):
                contexts = contexts_of(
                    nodes, NULL, nodes + <int>ROOT, before, previous, self.tag_count
                )
                for tag in range(width):
                    step[tag] = tag_step(contexts, tag, self.base[tag])
                step += width
        return 0

    def scorer(self, Batch batch not None, double beam):
        cdef ContextScorer scorer = self.plain_scorer(batch, beam)
        if beam == self.beam and beam > 0:
            # The layout changes no result. It grows to the forms that are now worth their rows,
            # so that one sentence starts at once and a corpus runs at full speed.
            self.tokens_seen += batch.starts[scorer.sentence_count]
            if self.tokens_seen > self.next_layout:
                least_count = self.training_tokens / self.tokens_seen
                self.next_layout = 3 * self.tokens_seen
                if least_count * OTHER_PLACES_RARER <= 1:
                    self.next_layout = INFINITY
                self.layout = self.lay_out(least_count)
            scorer.layout = self.layout
            if self.layout is not None:
                scorer.recent = self.idle_guesses.pop() if self.idle_guesses else RecentGuesses()
        return scorer

    cdef ContextScorer plain_scorer(self, Batch batch, double beam):
        cdef ContextScorer scorer = ContextScorer.__new__(ContextScorer)
        scorer.model, scorer.positive, scorer.tag_factors = self, True, &self.per_token[0]
        scorer.attach(batch, 2, self.tag_count, beam)
        return scorer

    cdef Layout lay_out(self, double least_count):
        """A new layout, for other threads may be reading the old one."""
        cdef Vocabulary vocabulary = self.vocabulary
        cdef Layout layout = Layout(), old = self.layout
        cdef ContextScorer scorer
        cdef Py_ssize_t item, items, row = 0, made = 0
        cdef Py_ssize_t rows = 2 * vocabulary.form_count + vocabulary.word_count
        cdef const double* totals
        cdef int count
        cdef Place place
        layout.starts = <int*>reserve(&layout.start_buffer, (rows + 1) * sizeof(int))
        for place in (INSIDE, FIRST, CASELESS):
            scorer = self.plain_scorer(
                vocabulary.word_batch if place == CASELESS else vocabulary.form_batch, self.beam
            )
            totals = vocabulary.word_rows.total if place == CASELESS else vocabulary.form_rows.total
            items = vocabulary.word_count if place == CASELESS else vocabulary.form_count
            for item in range(items):
                layout.candidates = <Candidate*>reserve(
                    &layout.candidate_buffer, (made + self.tag_count + 1) * sizeof(Candidate)
                )
                layout.starts[row] = made
                count = 0 if old is None else old.starts[row + 1] - old.starts[row]
                if count:
                    memcpy(
                        layout.candidates + made, old.candidates + old.starts[row],
                        count * sizeof(Candidate),
                    )
                elif totals[item] >= least_count * (1 if place == INSIDE else OTHER_PLACES_RARER):
                    scorer.weigh_word(
                        scorer.batch.tokens + item, item,
                        item if place == CASELESS else vocabulary.word_of_form[item], place,
                    )
                    count = scorer.select(layout.candidates + made)
                made, row = made + count, row + 1
        layout.starts[rows] = made
        return layout


@cython.final
@cython.no_gc
cdef class ContextScorer(BatchScorer):
    cdef ContextModel model
    cdef Layout layout
    cdef RecentGuesses recent
    cdef Word* words  # [-1 .. length] with an unknown word at either end
    cdef readonly bint caseless
    cdef Buffer word_buffer

    def __dealloc__(self):
        free(self.word_buffer.data)
        if self.recent is not None and len(self.model.idle_guesses) < MAX_IDLE_GUESSES:
            self.model.idle_guesses.append(self.recent)

    cdef int look_up(self) except -1 nogil:
        """Each pass asks ahead for the memory that the next will read."""
        cdef const Token* tokens = self.batch.tokens + self.first_token
        cdef Slots forms = self.model.vocabulary.forms.table, pairs = self.model.pairs.table
        cdef const Node* nodes = self.model.words.nodes
        cdef const Node* absent = nodes + <int>ABSENT
        cdef const Node* word_nodes = children_of(nodes, nodes + <int>ROOT)
        cdef Py_ssize_t position, following, length = self.length
        cdef int unknown, form_count = self.model.vocabulary.form_count
        cdef const Slot* slot
        cdef Word* word
        self.words = <Word*>reserve(&self.word_buffer, (length + 2) * sizeof(Word)) + 1
        if self.first_token == 0:
            for position in range(length):
                prefetch(home(forms, tokens[position].fingerprint))
        slot = find(pairs, pair_key(-1, -1))
        word = self.words + length
        word.form, word.word, word.node, word.pair = -1, -1, absent, slot
        word.likely[0] = word.likely[1] = self.boundary
        (self.words - 1)[0] = word[0]
        for position in range(length):
            word, slot = self.words + position, find(forms, tokens[position].fingerprint)
            word.form, word.word = slot.first, slot.second
            if slot.first < 0:
                word.word = find(
                    self.model.vocabulary.words.table,
                    folded_fingerprint(
                        self.batch.characters + tokens[position].start, tokens[position].length
                    ),
                ).first
            unknown = ((word - 1).word | word.word) >> 31  # -1 if either is: all those share a key
            word.pair_key = pair_key((word - 1).word | unknown, word.word | unknown)
            prefetch(home(pairs, word.pair_key))
            prefetch(word_nodes + word.word)
        self.caseless = case_says_nothing(tokens, length)
        for position in range(length):
            word = self.words + position
            word.node = absent if word.word < 0 else word_nodes + word.word
            word.pair = find(pairs, word.pair_key)
            prefetch(self.model.pair_entries + word.pair.first)
            word.laid_out = -1
            if self.layout is not None:
                if self.caseless and word.word >= 0:
                    word.laid_out = 2 * form_count + word.word
                elif not self.caseless and word.form >= 0:
                    word.laid_out = word.form + form_count * (position == 0)
                if word.laid_out >= 0:
                    prefetch(self.layout.candidates + self.layout.starts[word.laid_out])
                else:
                    prefetch(slot_for(self.recent.memory, self.key_at(position)))
        prefetch_likely_edges(nodes, self.words, length, self.boundary + 1)
        # The first pass of the next sentence.
        following = self.sentence_starts[self.sentence_count] - self.first_token
        for position in range(length, min(length + LOOK_AHEAD_TOKENS, following)):
            prefetch(home(forms, tokens[position].fingerprint))
        return 0

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        cdef int row = self.words[position].laid_out
        if row >= 0 and self.layout.starts[row] < self.layout.starts[row + 1]:
            self.candidates = self.layout.candidates + self.layout.starts[row]
            self.candidate_count = self.layout.starts[row + 1] - self.layout.starts[row]
        elif self.recent is None:
            BatchScorer.choose_freely(self, position)
        else:
            key = self.key_at(position)
            self.candidate_count = recall(self.recent.memory, key, &self.candidates)
            if self.candidate_count == 0:
                BatchScorer.choose_freely(self, position)
                remember(self.recent.memory, key, self.candidates, self.candidate_count)

    cdef inline uint64_t key_at(self, Py_ssize_t position) noexcept nogil:
        return self.batch.tokens[self.first_token + position].fingerprint + self.place_at(position)

    cdef inline Place place_at(self, Py_ssize_t position) noexcept nogil:
        return CASELESS if self.caseless else FIRST if position == 0 else INSIDE

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        self.weigh_word(
            self.batch.tokens + self.first_token + position, self.words[position].form,
            self.words[position].word, self.place_at(position),
        )

    cdef void weigh_word(self, const Token* token, int form, int word, Place place) noexcept nogil:
        """score(t) = P(t | form) * c(w) / c(t), of which 1 / c(t) is the tag's factor.

        P(t | form) = (c(form, t) + GUESS_WEIGHT * g(t)) / (c(form) + GUESS_WEIGHT)
        Where case says nothing, the word stands in for the form.
        """
        cdef Rows rows = self.model.vocabulary.form_rows
        if place == CASELESS:
            rows = self.model.vocabulary.word_rows
        cdef int tag, row = word if place == CASELESS else form
        cdef double scale = 1 if word < 0 else self.model.vocabulary.word_rows.total[word]
        cdef int64_t entry
        cdef Cue cues[MAX_CUES]
        self.guess(token, form, word, place, cues)
        if row >= 0:
            scale *= GUESS_WEIGHT / (rows.total[row] + GUESS_WEIGHT)
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                self.scores[rows.tag[entry]] += rows.count[entry] / GUESS_WEIGHT
        for tag in range(self.boundary):
            self.scores[tag] *= scale

    cdef int guess(
        self, const Token* token, int form, int word, Place place, Cue* cues
    ) noexcept nogil:
        """Fill `scores` with g(t) and `cues` with its grounds, and return the number of cues."""
        cdef float probabilities[MAX_CLASSES]
        cdef int index, count = self.model.vocabulary.find_cues(
            self.batch.characters + token.start, token, form, word, place, cues
        )
        cdef void* guesser = (  # a pointer, as an object would need the GIL
            <void*>self.model.caseless_guesser if place == CASELESS
            else <void*>self.model.cased_guesser
        )
        (<Logistic>guesser).predict(cues, count, probabilities)
        for index in range(self.boundary):
            self.scores[index] = 1e-15  # a tag that no rare word had is all but impossible
        for index in range((<Logistic>guesser).class_count):
            self.scores[(<Logistic>guesser).class_tags[index]] = probabilities[index]
        return count

    def explain_guess(self, Py_ssize_t position):
        """For a word of the first sentence: (g for every tag, [(key, value, kind, size, tag)])."""
        cdef Cue cues[MAX_CUES]
        cdef int index, count
        self.seek(0, position, False)
        count = self.guess(
            self.batch.tokens + position, self.words[position].form, self.words[position].word,
            self.place_at(position), cues,
        )
        grounds = [(cue.key, cue.value, cue.kind, cue.size, cue.tag) for cue in cues[:count]]
        return [self.scores[index] for index in range(self.boundary)], grounds

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        if self.model.tag_table:
            self.score_with(position, states, state_count, edges, True)
        else:
            self.score_with(position, states, state_count, edges, False)

    cdef inline void score_with(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges, bint has_table
    ) noexcept nogil:
        cdef const Node* tags = self.model.tags.nodes
        cdef const Node* words = self.model.words.nodes
        cdef const Candidate* candidates = self.candidates
        cdef const Word* word = self.words + position
        cdef const PairEntry* entries = self.model.pair_entries + word.pair.first
        cdef const TagStep* row = NULL
        cdef int entry_count = word.pair.second, count = self.candidate_count
        cdef int state, index, tag, before, previous, width = self.boundary + 1
        cdef Contexts by_tags, by_word
        cdef TagStep step
        cdef const Node* own
        cdef double keep, seen, ratio
        for state in range(state_count):
            before, previous = states[state].previous_tag, states[state].tag
            by_word = contexts_of(words, NULL, (word - 1).node, before, previous, self.boundary)
            if has_table:
                row = self.model.tag_table + (previous * width + before) * width
            else:
                by_tags = contexts_of(tags, NULL, tags + <int>ROOT, before, previous, self.boundary)
            for index in range(count):
                tag = candidates[index].tag
                step = row[tag] if has_table else tag_step(by_tags, tag, self.model.base[tag])
                # P(w | w1, t1, t) / P(w | t), by way of P(w | t1, t). See ContextTables.
                own, keep = child(words, word.node, tag), child(words, by_word.single, tag).keep
                seen = child(words, own, width + previous).add * keep
                seen += pair_add(entries, entry_count, previous * width + tag)
                ratio = step.keep * keep + seen * own.add
                edges[index] = Edge(
                    refined(by_word, tag, step.transition), candidates[index].score * ratio
                )
            edges += count


cdef inline TagStep tag_step(Contexts contexts, int tag, double base) noexcept nogil:
    return TagStep(refined(contexts, tag, base), child(contexts.nodes, contexts.single, tag).keep)
