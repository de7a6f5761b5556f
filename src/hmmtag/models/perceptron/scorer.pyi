from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.models.perceptron.weights import Weights
from hmmtag.trellis.scorer import Scorer

class PerceptronScorer(Scorer):
    def __init__(
        self, weights: Weights, block: Block, hints: bytes, tag_count: int, beam: float
    ) -> None: ...
    def learn(self, gold: Ints, sentences: Ints) -> None: ...
