"""Raw text to sentences and words, with their offsets."""

from hmmtag.text.splitter import Splitter, TextSentence, split_text

__all__ = ["Splitter", "TextSentence", "split_text"]
