from hmmtag.models.contextual.flat_tables import FlatTables
from hmmtag.trellis.scorer import Scorer

def decode(tables: FlatTables, general: Scorer) -> None: ...
