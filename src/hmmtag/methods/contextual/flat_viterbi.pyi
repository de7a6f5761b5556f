from hmmtag.methods.contextual.flat_tables import FlatTables
from hmmtag.words.batch import BatchScorer

def decode(tables: FlatTables, general: BatchScorer) -> None: ...
