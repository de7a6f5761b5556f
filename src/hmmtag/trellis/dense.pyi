from hmmtag.core.arrays import Floats, Ints

def expected_counts(
    table: Floats, emissions: Floats, tokens: Ints, lengths: Ints
) -> tuple[Floats, Floats, float]: ...
