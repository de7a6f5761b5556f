"""The emoji that the recipe adds to the students' text."""

import hmmtag
from recipe import emoji

TEXT = [
    [("We", "PRON"), ("like", "VERB"), (f"thing{n}", "NOUN"), (".", "PUNCT")] for n in range(9000)
]


def test_the_text_keeps_its_words_and_gains_every_form():
    mixed = list(emoji.with_emoji(TEXT, "SYM"))
    assert [[pair for pair in sentence if pair[1] != "SYM"] for sentence in mixed] == TEXT
    added = {word for sentence in mixed for word, tag in sentence if tag == "SYM"}
    assert added == set(emoji.forms())


def test_a_model_of_that_text_takes_emoji_for_symbols_where_a_noun_would_fit():
    tagger = hmmtag.train(list(emoji.with_emoji(TEXT, "SYM")))
    words = ["🍕", "🇳🇿", "👍🏽", "❤️", "👩‍💻", "thingamy"]
    tags = tagger.label_sents([["We", "like", word, "."] for word in words])
    assert [sentence[2] for sentence in tags] == ["SYM"] * 5 + ["NOUN"]
