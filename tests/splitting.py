from hmmtag.tokenize.splitter import Splitter


def split_text(text):
    return list(Splitter().feed(text, final=True))
