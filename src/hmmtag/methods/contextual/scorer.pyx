"""Scores for the default model, whose transitions and emissions also see the previous word."""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from hmmtag.estimation.logistic cimport Cues
from hmmtag.markov.chain cimport Contexts, contexts_of, refined
from hmmtag.methods.contextual.cues cimport CASELESS, FIRST, INSIDE, Place
from hmmtag.methods.contextual.edges cimport EdgeTables, TagStep, tag_step
from hmmtag.methods.contextual.layout cimport CandidateCache, Layout, RecentGuesses
from hmmtag.methods.contextual.recent cimport recall, remember, slot_for
from hmmtag.methods.contextual.weighing cimport Sighting, Weigher
from hmmtag.methods.contextual.word_pairs cimport PairEntry, pair_add, pair_key
from hmmtag.structures.fingerprint cimport folded_fingerprint
from hmmtag.structures.index cimport Slot, Slots, find, home
from hmmtag.structures.memory cimport Buffer, prefetch, reserve
from hmmtag.structures.trie cimport ABSENT, ROOT, Node, child, children_of
from hmmtag.trellis.scorer cimport Candidate, Edge, State
from hmmtag.words.batch cimport Batch, BatchScorer, Token
from hmmtag.words.casing cimport case_says_nothing

cdef enum:
    LOOK_AHEAD_TOKENS = 32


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
@cython.no_gc
cdef class ContextScorer(BatchScorer):
    cdef Weigher weigher
    cdef EdgeTables tables
    cdef CandidateCache cache
    cdef Layout layout
    cdef RecentGuesses recent
    cdef Word* words  # [-1 .. length] with an unknown word at either end
    cdef readonly bint caseless
    cdef Buffer word_buffer

    def __init__(
        self, EdgeTables tables not None, CandidateCache cache not None, Batch batch not None,
        double beam,
    ):
        self.tables, self.cache, self.weigher = tables, cache, cache.weigher
        self.positive, self.tag_factors = True, &self.weigher.per_token[0]
        self.attach(batch, 2, tables.tag_count, beam)
        if beam == cache.beam and beam > 0:
            self.layout = cache.layout_for(batch.starts[self.sentence_count])
            if self.layout is not None:
                self.recent = cache.lend_guesses()

    def __dealloc__(self):
        free(self.word_buffer.data)
        if self.recent is not None:
            self.cache.take_back(self.recent)

    cdef int look_up(self) except -1 nogil:
        """Each pass asks ahead for the memory that the next will read."""
        cdef const Token* tokens = self.batch.tokens + self.first_token
        cdef Slots forms = self.weigher.vocabulary.forms.table, pairs = self.tables.pairs.table
        cdef const Node* nodes = self.tables.words.nodes
        cdef const Node* absent = nodes + <int>ABSENT
        cdef const Node* word_nodes = children_of(nodes, nodes + <int>ROOT)
        cdef Py_ssize_t position, following, length = self.length
        cdef int row, unknown, form_count = self.weigher.vocabulary.form_count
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
                    self.weigher.vocabulary.words.table,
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
            row = word.word if word.word >= 0 else self.tables.likely_tags.shape[0] - 1
            word.likely[0] = self.tables.likely_tags[row, 0]
            word.likely[1] = self.tables.likely_tags[row, 1]
            word.pair = find(pairs, word.pair_key)
            prefetch(self.tables.pair_entries + word.pair.first)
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

    cdef inline Sighting sighting(self, Py_ssize_t position) noexcept nogil:
        cdef const Token* token = self.batch.tokens + self.first_token + position
        return Sighting(
            self.batch.characters + token.start, token, self.words[position].form,
            self.words[position].word, self.place_at(position),
        )

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        self.weigher.weigh(self.sighting(position), self.scores)

    def explain_guess(self, Py_ssize_t position):
        """For a word of the first sentence: (g for every tag, [(key, value, kind, size, tag)])."""
        cdef Cues cues
        self.seek(0, position, False)
        self.weigher.guess(self.sighting(position), &cues, self.scores)
        grounds = [(c.key, c.value, c.kind, c.size, c.tag) for c in cues.items[: cues.count]]
        return [self.scores[tag] for tag in range(self.boundary)], grounds

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        if self.tables.tag_table:
            self.score_with(position, states, state_count, edges, True)
        else:
            self.score_with(position, states, state_count, edges, False)

    cdef inline void score_with(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges, bint has_table
    ) noexcept nogil:
        cdef const Node* tags = self.tables.tags.nodes
        cdef const Node* words = self.tables.words.nodes
        cdef const Candidate* candidates = self.candidates
        cdef const Word* word = self.words + position
        cdef const PairEntry* entries = self.tables.pair_entries + word.pair.first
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
                row = self.tables.tag_table + (previous * width + before) * width
            else:
                by_tags = contexts_of(tags, NULL, tags + <int>ROOT, before, previous, self.boundary)
            for index in range(count):
                tag = candidates[index].tag
                step = row[tag] if has_table else tag_step(by_tags, tag, self.tables.base[tag])
                # P(w | w1, t1, t) / P(w | t), by way of P(w | t1, t). See ContextTables.
                own, keep = child(words, word.node, tag), child(words, by_word.single, tag).keep
                seen = child(words, own, width + previous).add * keep
                seen += pair_add(entries, entry_count, previous * width + tag)
                ratio = step.keep * keep + seen * own.add
                edges[index] = Edge(
                    refined(by_word, tag, step.transition), candidates[index].score * ratio
                )
            edges += count
