from hmmtag.core.sentence import as_sentences
from hmmtag.tokenize.english.sentences import EnglishSplitter


def feed(splitter, chunk, final=False):
    return as_sentences(splitter.feed(chunk, final))


def split_text(text):
    return feed(EnglishSplitter(), text, final=True)
