from hmmtag.core.arrays import Ints
from hmmtag.core.block import Batch, BatchScorer
from hmmtag.models.perceptron.weights import Weights

class PerceptronScorer(BatchScorer):
    def __init__(
        self, weights: Weights, batch: Batch, hints: bytes, tag_count: int, beam: float
    ) -> None: ...
    def learn(self, gold: Ints, sentences: Ints) -> None: ...
