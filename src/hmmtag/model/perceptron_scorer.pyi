from hmmtag.model.arrays import Ints
from hmmtag.model.batch import Batch, BatchScorer
from hmmtag.model.perceptron_weights import Weights

class PerceptronScorer(BatchScorer):
    def __init__(
        self, weights: Weights, batch: Batch, hints: bytes, tag_count: int, beam: float
    ) -> None: ...
    def learn(self, gold: Ints, sentences: Ints) -> None: ...
