from hmmtag.models.contextual.candidates import CandidateTable
from hmmtag.models.contextual.edges import EdgeTables
from hmmtag.models.contextual.emissions import EmissionModel

class FlatTables:
    known: CandidateTable
    def __init__(self, tables: EdgeTables, emission_model: EmissionModel, beam: float) -> None: ...
