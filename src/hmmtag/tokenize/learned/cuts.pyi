from hmmtag.core.index import Index
from hmmtag.core.logistic import Logistic
from hmmtag.core.text import Memos
from hmmtag.tokenize.learned.gaps import Gaps
from hmmtag.tokenize.splitter import Splitter

class LearnedSplitter(Splitter):
    def __init__(
        self,
        classifier: Logistic,
        abbreviations: Index,
        clitics: Index,
        cuts_plain_gaps: bool,
        gaps: Gaps,
        by_line: bool,
        hyphens: Memos,
    ) -> None: ...
