from hmmtag.methods.perceptron.weights import Weights
from hmmtag.structures.arrays import Ints
from hmmtag.words.batch import Batch, BatchScorer

class PerceptronScorer(BatchScorer):
    def __init__(
        self, weights: Weights, batch: Batch, hints: bytes, tag_count: int, beam: float
    ) -> None: ...
    def learn(self, gold: Ints, sentences: Ints) -> None: ...
