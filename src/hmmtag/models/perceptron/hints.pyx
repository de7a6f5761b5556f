"""An HMM's posteriors and its lexicon's ambiguity classes, as hints for the perceptron."""

cimport cython
from libc.stdint cimport int64_t

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport folded_fingerprint
from hmmtag.core.index cimport Index, find
from hmmtag.core.tokens cimport Token
from hmmtag.models.perceptron.features cimport HINTED_TAGS, Hint
from hmmtag.trellis.scorer cimport Candidate, Scorer
from hmmtag.trellis.sums cimport SummedTrellis

import numpy as np

_RAREST_SHARE = 0.05  # of a word's count, for a tag to be in its ambiguity class


@cython.final
cdef class Hinter:
    """`words` is the HMM's lexicon without case. `tag_ids` maps its tags to the perceptron's."""

    cdef Index ambiguities
    cdef const int64_t[::1] tag_ids

    def __init__(self, words, tag_ids):
        self.tag_ids = tag_ids
        # A set of tags is known by the sum of their codes, which are as good as random.
        codes = np.random.RandomState(0).randint(1 << 31, size=tag_ids.max() + 1, dtype=np.int64)
        common = words.count >= _RAREST_SHARE * words.form_totals[words.form]
        sums = np.add.reduceat(codes[tag_ids[words.tag]] * common, words.starts[: len(words.forms)])
        classes = sums % (1 << 31)
        self.ambiguities = Index(Block.of_words(words.forms).fingerprints(), classes, classes)

    def hints(self, Scorer scorer not None):
        """A `Hint` for each token of the HMM's scorer, as bytes, which can be joined end to end."""
        cdef Py_ssize_t sentence, index, total = scorer.sentence_starts[scorer.sentence_count]
        if scorer.boundary != self.tag_ids.shape[0]:
            raise ValueError("the scorer is another model's")
        cdef SummedTrellis trellis = SummedTrellis(scorer)
        cdef Block block = scorer.block
        cdef bytearray memory = bytearray(total * sizeof(Hint))
        cdef Hint* hint = <Hint*><char*>memory
        cdef const Token* token = block.tokens
        cdef int entry
        with nogil:
            for sentence in range(scorer.sentence_count):
                trellis.sum_both_ways(sentence)
                for index in range(1, trellis.end):
                    for entry in range(HINTED_TAGS):
                        hint.tags[entry] = -1
                    for entry in range(trellis.marginals(index)):
                        self.rank(hint, scorer.chosen[entry])
                    hint.ambiguity = find(
                        self.ambiguities.table,
                        folded_fingerprint(block.characters.data + token.start, token.length),
                    ).first
                    hint, token = hint + 1, token + 1
        return bytes(memory)

    cdef inline void rank(self, Hint* hint, Candidate candidate) noexcept nogil:
        """Insert a tag by its posterior; the least probable falls off the end."""
        cdef int place, tag = self.tag_ids[candidate.tag]
        cdef float share = candidate.score
        for place in range(HINTED_TAGS):
            if share > hint.shares[place]:
                tag, hint.tags[place] = hint.tags[place], tag
                share, hint.shares[place] = hint.shares[place], share
