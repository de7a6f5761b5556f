"""What the default model knows of each word's neighbours, and how that is stored.

Words here are without case. `w1` is the word before `w`; `t1` and `t2` are the tags before `t`.
Every distribution has the form  p = (count + rest * p_lower) / (the context's counts + rest).
"""

from dataclasses import dataclass

from hmmtag.core.archive import ModelRecord
from hmmtag.core.arrays import Floats, SparseRows
from hmmtag.models.markov.transitions import Trigrams


@dataclass(frozen=True)
class Contexts:
    """A use is an entry of the lexicon of words. The id past the last tag is a sentence's edge."""

    trigrams: Trigrams
    # P(t | t1, w1)
    after: SparseRows  # use (w1, t1) > t
    after_count: Floats
    after_rest: Floats  # [uses]
    # P(t | t2, t1, w1)
    histories: SparseRows  # use (w1, t1) > t2
    history_rest: Floats
    after_history: SparseRows  # entry of `histories` > t
    after_history_count: Floats
    # P(w | t1, t), filed under its outcome
    before: SparseRows  # use (w, t) > t1
    before_count: Floats
    tag_pairs: SparseRows  # t1 > t
    tag_pair_total: Floats  # the counts and the rest
    tag_pair_rest: Floats
    # P(w | w1, t1, t)
    pairs: SparseRows  # entry of `after` > use (w, t)
    pair_count: Floats
    pair_rest: Floats  # [entries of `after`]

    def store(self, record: ModelRecord) -> None:
        self.trigrams.store(record)
        for name, value in vars(self).items():
            if isinstance(value, SparseRows):
                record.put_rows(name, value)
            elif name != "trigrams":
                record.put_counts(name, value)

    @classmethod
    def restore(cls, record: ModelRecord, use_count: int, tag_count: int) -> "Contexts":
        width = tag_count + 1
        after = record.rows("after", use_count, width)
        histories = record.rows("histories", use_count, width)
        after_history = record.rows("after_history", len(histories), width)
        before = record.rows("before", use_count, width)
        tag_pairs = record.rows("tag_pairs", width, tag_count)
        pairs = record.rows("pairs", len(after), use_count)
        return cls(
            Trigrams.restore(record, tag_count),
            after,
            record.counts("after_count", len(after)),
            record.counts("after_rest", use_count),
            histories,
            record.counts("history_rest", len(histories)),
            after_history,
            record.counts("after_history_count", len(after_history)),
            before,
            record.counts("before_count", len(before)),
            tag_pairs,
            record.counts("tag_pair_total", len(tag_pairs)),
            record.counts("tag_pair_rest", len(tag_pairs)),
            pairs,
            record.counts("pair_count", len(pairs)),
            record.counts("pair_rest", len(after)),
        )
