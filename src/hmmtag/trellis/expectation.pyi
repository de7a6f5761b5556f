from hmmtag.core.arrays import Floats, Ints
from hmmtag.trellis.scorer import Scorer

def add_expected_counts(
    scorer: Scorer,
    order: int,
    transitions: Floats,
    token_rows: Ints,
    row_starts: Ints,
    entry_tags: Ints,
    emissions: Floats,
) -> float: ...
def dense_counts(
    table: Floats, emissions: Floats, tokens: Ints, lengths: Ints
) -> tuple[Floats, Floats, float]: ...
