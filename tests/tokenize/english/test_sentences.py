import textwrap

import pytest
from splitting import split_text

PROSE = [
    ["It rained.", "Did it?", "Yes!", "Really?!", "ok."],
    ["Mr. and Mrs. J. A. Smith paid $3.50 at 5 p.m. on Friday.", "They left."],
    ["She moved to the U.S.", "Her son joined the U.S. Army."],
    ["SHE WENT TO THE U.S. AND CHINA.", "SO DID HE."],
    ["she moved to the u.s.", "he stayed."],
    ["We chose plan B.", "It failed."],
    ["It cost $3m.", "Prices rose at 20°C.", "Oh! how odd."],
    ['"No," said I.', "Holmes smiled at Henry I. Ford."],
    ['"Why?" she asked.', '"Stop!" Tom cried.', '"Go home."', "Nobody moved."],
    ['"Are you ready?" Mrs. Hale asked.', '"Get out!" Nora roared.', '"Why?"', "Nora Hale left."],
    ["“Who?” Dr. J. Hale Smith sighed, and sat.", "“Go!”", "Mr. Lee left.", "Ann asked why."],
    ["“It is late.”", "He left (at last!) and ran.", "(It was cold.)", "The end."],
    ["Well... maybe not...", "Then we wait . . . and wait."],
    ["It came in 1990.", "12 more came; all left."],
    ["Pt. denies fever.", "The temp. was 38 and wt. 70 kg.", "No hx. of asthma, abd. soft."],
    ["Stir in 1 tsp. salt and 3 qt. water.", "Grease a 9-in. pan.", "Bake 1 hr. 20 min. or so."],
    ["Levels fell (Fig. 3B, Fig. S1) in Bacillus spp. as Eqn. 4 and Suppl. 2 predict."],
    ["See id. at 12.", "Compare 45 F. Supp. 2d 100 (9th Cir. 1999) with Sec. § 12."],
    ["He was in the ICU.", "12 days passed.", "I like my dog.", "2 of them bark."],
    ["Great food.", "great service.", "I ate 2 eggs.", "good stuff.", "Ask Raj.", "he knows."],
    ["add 2 tbsp. sugar.", "ask raj.", "maybe later.", "it was a yak.", "12 more came."],
    ["She has hepatitis C.", "Treatment began.", "He lacks vitamin D.", "Smith agreed."],
    ["They sell pens, ink, etc.", "Prices are low.", "Come at 9 a.m.", "Visitors must sign in."],
    ["He joined the U.S. Air Force with George T. Day, C. P. Snow and J. Cook in Ft. Worth."],
    ["The U.S. Food and Drug office agreed."],
    ["Its mass is 75 kg.", "(a) Find its weight."],
    ["8 oz. Ground beef"],
    ["At that point J. P. Morgan left."],
    ["Call me on 555-0134", "Please leave a message.", "It was in 1999 The Matrix came out."],
    ["That was fun! :)", "See you 🎉", "We leave at noon."],
    ["`` It is late . ''", "He left ."],
    ["Il a dit : « Je pars. »", "Elle est restée avec M. Roux.", "Pourquoi ?", "« Mystère. »"],
    ["Er kam am 3. Mai mit dem Zug bzw. Bus.", "»Wann?«", "Das ist egal."],
    ["Он жил на ул. Мира.", "Она нет."],
    ["वह घर गया।", "क्या तुम आओगे?"],
    ["هل أنت هنا؟", "نعم."],
]


def sentences_of(text):
    return [sentence.text for sentence in split_text(text)]


@pytest.mark.parametrize("sentences", PROSE)
def test_prose_is_cut_into_its_sentences(sentences):
    assert sentences_of(" ".join(sentences)) == sentences


@pytest.mark.parametrize("sentences", PROSE)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_hard_wrapping_changes_nothing(sentences, line_end):
    for width in range(10, 50):
        text = line_end.join(textwrap.wrap(" ".join(sentences), width))
        assert [" ".join(found.split()) for found in sentences_of(text)] == sentences


def test_an_unlisted_abbreviation_keeps_its_period():
    (sentence,) = split_text("The mgr. moved acct. 12 to the pkg. dept.")
    assert " ".join(sentence.words) == "The mgr. moved acct. 12 to the pkg. dept ."


def test_stops_without_a_space_after_them():
    assert sentences_of("你好。「再见！」好") == ["你好。", "「再见！」", "好"]
    assert sentences_of("It all ended.The rest left.") == ["It all ended.", "The rest left."]


@pytest.mark.parametrize("blank", ["\n\n", "\r\n \t\r\n", "\r\r", "\n\n\n\n", "\u2029"])
def test_a_blank_line_starts_a_paragraph(blank):
    found = split_text(f" Ask Dr.{blank}one. Two{blank}")
    assert [(sentence.text, sentence.paragraph_start) for sentence in found] == [
        ("Ask Dr.", True),
        ("one.", True),
        ("Two", False),
    ]


def test_markdown_headings_and_items_are_sentences():
    lines = [
        "# Set-up",
        "You need two things, which the next\nlines name:",
        "- a spade that is\n  not too heavy",
        "- a bucket",
        "## 2. Steps",
        "1. Dig a hole",
        "2. Fill it",
        "-----",
        "Done",
    ]
    assert sentences_of("\n".join(lines)) == lines


def test_a_dash_or_number_that_wraps_to_a_line_start_is_no_list():
    text = "The crowd that came to the square was small\n- or so they said - and numbered\n12."
    assert sentences_of(text) == [text]


def test_mail_headers_and_links_stand_alone():
    parts = ["Ann Lee", "01/02/2030 09:15 AM", "See http://a.example/1", "http://a.example/2"]
    assert sentences_of(" ".join(parts)) == parts


@pytest.mark.parametrize("text", ["", " \n\n\t", "\ufeff"])
def test_white_space_alone_gives_nothing(text):
    assert split_text(text) == []
