from hmmtag.core.index import Index
from hmmtag.core.logistic import Logistic
from hmmtag.tokenize.splitter import Splitter

class LearnedSplitter(Splitter):
    def __init__(
        self, classifier: Logistic, abbreviations: Index, cuts_plain_gaps: bool, by_line: bool
    ) -> None: ...
