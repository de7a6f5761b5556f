"""Raw text to sentences and words, with their offsets."""

from hmmtag.text.splitter import Splitter, split_text

__all__ = ["Splitter", "split_text"]
