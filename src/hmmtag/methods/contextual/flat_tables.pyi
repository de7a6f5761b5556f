from hmmtag.methods.contextual.candidates import CandidateTable
from hmmtag.methods.contextual.edges import EdgeTables
from hmmtag.methods.contextual.weighing import Weigher

class FlatTables:
    known: CandidateTable
    def __init__(self, tables: EdgeTables, weigher: Weigher, beam: float) -> None: ...
