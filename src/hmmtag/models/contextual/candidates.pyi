from hmmtag.core.block import Block
from hmmtag.models.contextual.edges import EdgeTables
from hmmtag.models.contextual.emissions import EmissionModel
from hmmtag.models.contextual.features import Place

class CandidateTable:
    is_filled: bool
    def __init__(self, emission_model: EmissionModel, edges: EdgeTables, beam: float) -> None: ...
    def fill(self, forms: Block, place: Place) -> None: ...
