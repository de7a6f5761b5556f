"""Agreement with the English Web Treebank, by exact character spans. Run with -s for figures."""

import gzip

from splitting import split_text


def read_paragraphs(path):
    """Each paragraph as a list of (text, words), read without hmmtag's own CoNLL-U reader."""
    paragraphs = []
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        starts_paragraph = True
        for line in lines:
            if line.startswith(("# newpar", "# newdoc")):
                starts_paragraph = True
            elif line.startswith("# text = "):
                if starts_paragraph:
                    paragraphs.append([])
                paragraphs[-1].append((line.removeprefix("# text = ").rstrip("\n"), []))
                starts_paragraph = False
            elif line.split("\t")[0].isdigit():
                paragraphs[-1][-1][1].append(line.split("\t")[1])
    return paragraphs


def f1(gold, found):
    return 200 * len(gold & found) / (len(gold) + len(found))


def test_words_and_sentences_of_the_test_split(corpora):
    paragraphs = read_paragraphs(corpora / "en_ewt-ud-test.conllu.gz")
    text = "\n\n".join(" ".join(line for line, _ in paragraph) for paragraph in paragraphs)
    gold_words, gold_sentences, end = set(), set(), 0
    for paragraph in paragraphs:
        for _, words in paragraph:
            first = text.index(words[0], end)
            for word in words:
                start = text.index(word, end)
                assert not text[end:start].strip()
                end = start + len(word)
                gold_words.add((start, end))
            gold_sentences.add((first, end))

    found_words, found_sentences = set(), set()
    for sentence in split_text(text):
        words, starts, line = sentence.words, sentence.starts, sentence.text
        found_sentences.add((starts[0], starts[0] + len(line)))
        found_words |= {(at, at + len(word)) for word, at in zip(words, starts, strict=True)}

    word_f1, sentence_f1 = f1(gold_words, found_words), f1(gold_sentences, found_sentences)
    print(f"word F1 {word_f1:.2f}, sentence F1 {sentence_f1:.2f}")
    assert word_f1 >= 98.7
    assert sentence_f1 >= 84
