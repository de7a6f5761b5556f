from hmmtag.core.block import BatchScorer
from hmmtag.models.contextual.flat_tables import FlatTables

def decode(tables: FlatTables, general: BatchScorer) -> None: ...
