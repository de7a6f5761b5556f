"""From a treebank's name to a saved whole-text model."""

import os
from dataclasses import replace

from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import Tagger
from hmmtag.api.treebanks.catalogue import Treebank
from hmmtag.api.treebanks.download import Release, download, sentences_of
from hmmtag.core.record import Credit
from hmmtag.errors import HmmtagError
from hmmtag.pipeline.whole_text.training import train_on_sentences
from hmmtag.types import Progress


def fetch(treebank: Treebank, mirror: str | None, progress: Progress) -> tuple[Tagger, Release]:
    """Download it, train on it, and save the model where `load` finds it by name."""
    path = treebank.model_path
    nearest = next(folder for folder in path.absolute().parents if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise HmmtagError(f"{path.parent}: cannot write there. Set HMMTAG_HOME.")
    release = download(treebank, mirror, progress)
    pipeline = train_on_sentences(sentences_of(release.train), treebank.name, progress)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot write: {error.strerror}. Set HMMTAG_HOME."
        raise HmmtagError(f"{path.parent}: {cause}") from error
    credit = f"Trained on {treebank.origin}: {release.fact('Contributors')}"
    tagger = tagger_for(replace(pipeline, credit=Credit(credit, release.fact("License"))))
    tagger.save(path)
    return tagger, release
