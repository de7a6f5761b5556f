from hmmtag.words.passage import Passage

class SentenceReader:
    line: int  # of the open sentence, or of the word that was refused
    def read(self, text: str, complete: bool, final: bool, passage: Passage) -> None:
        """Take more text. `complete`: it does not stop inside a word. `final`: end the sentence."""
