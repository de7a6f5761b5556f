"""`en`'s lemmas: on gold tokens, and on WordNet's words as LemmInflect inflects them."""

import gzip
from collections import defaultdict

import corpora
from lemminflect import getAllInflections, getAllInflectionsOOV
from measuring import print_header, print_row

import hmmtag
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.evaluation.conll2018 import score_whole_text
from hmmtag.io.reading import read_sentences
from hmmtag.pipeline.whole_text.stages import Lemmas

UPOS = {"n": "NOUN", "v": "VERB", "a": "ADJ"}
LEAST_SENSES = 3


def inflected_forms():
    """(form, upos, xpos) -> every lemma that has it, for the forms of the common lemmas."""
    lemmas_of, common = defaultdict(set), set()
    with gzip.open(corpora.folder() / "wordnet-lemmas.tsv.gz", "rt", encoding="utf-8") as file:
        rows = [line.split("\t") for line in file][1:]
    for lemma, word_class, senses, _ in rows:
        if (upos := UPOS.get(word_class)) and lemma.isalpha() and lemma.islower():
            forms = getAllInflections(lemma, upos)
            if not forms and upos != "ADJ":  # the rules would give any adjective -er and -est
                forms = getAllInflectionsOOV(lemma, upos)
            for tagged in ((form, upos, xpos) for xpos in forms for form in forms[xpos]):
                lemmas_of[tagged].add(lemma)
                if int(senses) >= LEAST_SENSES and " " not in tagged[0]:
                    common.add(tagged)
    return {tagged: lemmas_of[tagged] for tagged in sorted(common)}


def lost_forms(tagger, lemmas_of):
    """Those that, given their tags, do not come back to a lemma that has them."""
    forms, upos, xpos = zip(*lemmas_of, strict=True)
    tables = tagger._pipeline.stage(Lemmas).lemmatiser.get()
    given = tables.of_block(Block.of_words(forms), [Labels.of(upos), Labels.of(xpos), None])
    pairs = zip(lemmas_of, given.tolist(), strict=True)
    return [(*tagged, lemma) for tagged, lemma in pairs if lemma not in lemmas_of[tagged]]


if __name__ == "__main__":
    tagger, lemmas_of = hmmtag.load("en"), inflected_forms()
    figures = []
    for name, split in (("en_ewt", "test"), ("en_gum", "dev")):
        gold = list(read_sentences(corpora.treebank(name, split), tagged=True))
        figures.append(score_whole_text(tagger, gold, from_text=False)["Lemmas"].f1)
    figures.append(1 - len(lost_forms(tagger, lemmas_of)) / len(lemmas_of))
    print_header("EWT test", "GUM dev", f"{len(lemmas_of):,} inflected forms")
    print_row([f"{100 * figure:.2f}" for figure in figures])
