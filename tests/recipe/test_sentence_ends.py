"""What is learned about periods from untagged text."""

from pathlib import Path

import hmmtag
from recipe import sentence_ends


def test_a_short_word_is_whole_if_it_also_stands_without_a_period():
    text = ["We ate bread. The bread came from Messr. Hale, the baker, in a pkg today."] * 3
    whole = sentence_ends.learn(text)["whole"]
    assert {"bread", "baker"} <= set(whole)
    assert not {"messr", "pkg"} & set(whole)


def test_a_word_that_mostly_follows_a_number_is_a_unit():
    classes = sentence_ends.learn(["Add 2 tbsp oil to 1 pan, then a pan or the pan."] * 40)
    assert classes["unit"] == ["tbsp"]
    assert "tbsp" not in classes["whole"]


def test_a_word_that_is_also_a_name_is_not_common():
    text = ["Prices rose, and we pay the prices. Baker met the baker and then Baker left."]
    assert sentence_ends.learn(text * 5)["common"] == ["prices"]
    assert sentence_ends.learn(text * 5)["opening"] == []
    assert sentence_ends.learn(text * 50)["opening"] == ["prices"]


def test_a_letter_that_mostly_has_no_period_is_no_initial():
    text = ["It has vitamin C and vitamin D, says J. Hale, who says K. Lee says X is less."] * 5
    assert sentence_ends.learn(text)["lettered"] == ["vitamin"]


def test_the_shipped_classes_are_what_the_recipe_makes(corpora):
    shipped = Path(hmmtag.__file__).parent / "data" / "en-sentence-ends.txt"
    assert sentence_ends.learned_file(corpora) == shipped.read_text("ascii")
