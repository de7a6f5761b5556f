from hmmtag.methods.contextual.weighing import Weigher

class CandidateCache:
    def __init__(self, weigher: Weigher, beam: float, training_tokens: float) -> None: ...
