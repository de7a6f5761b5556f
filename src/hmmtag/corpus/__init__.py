"""Reading and writing text and corpora: one module a file format."""

from hmmtag.corpus.reading import Corpus, name_paths, read_corpus, read_sentences
from hmmtag.corpus.writing import OUTPUT_FORMATS, Writer, open_output

__all__ = [
    "OUTPUT_FORMATS",
    "Corpus",
    "Writer",
    "name_paths",
    "open_output",
    "read_corpus",
    "read_sentences",
]
