"""Small corpora and models, invented or drawn by Hypothesis."""

from hypothesis import strategies as st

from hmmtag.api.methods import tagger_for
from hmmtag.pipeline.pipeline import Pipeline


def parse(*lines):
    return [[tuple(token.rsplit("/", 1)) for token in line.split()] for line in lines]


CORPUS = parse(
    "The/D old/J man/N walks/V ./P",
    "The/D old/N man/V the/D boats/N ./P",
    "A/D man/N can/V fish/V ./P",
    "Fish/N can/V swim/V",
    "the/D can/N rusts/V ./P",
    "Old/J boats/N rust/V",
    "Ann/N walks/V the/D old/J dog/N ./P",
)

HMM_SETTINGS = [
    {"method": "hmm"},
    {"method": "tnt"},
    *(
        {"method": method, "smoothing": smoothing, "unknown": unknown, "end_state": end_state}
        for method in ("bigram", "trigram")
        for smoothing in ("none", "add-k", "interpolated")
        for unknown, end_state in (("prior", True), ("suffix", False))
    ),
]


def name_of(settings):
    return "-".join(map(str, settings.values()))


KNOWN = ["a", "b", "ab", "Ab", "ba"]
corpora = st.lists(
    st.lists(st.tuples(st.sampled_from(KNOWN), st.sampled_from("XYZ")), min_size=1, max_size=5),
    min_size=1,
    max_size=8,
)
sentences = st.lists(st.sampled_from([*KNOWN, "bab", "Q"]), min_size=1, max_size=5)


@st.composite
def hand_written_tables(draw):
    """Bigram or trigram, with or without an end, with zeros and ties."""
    states, has_end = "XYZ"[: draw(st.integers(1, 3))], draw(st.booleans())

    def row(names):
        weights = draw(st.lists(st.integers(0, 4), min_size=len(names), max_size=len(names)))
        weights[0] += not any(weights)
        return {name: weight / sum(weights) for name, weight in zip(names, weights, strict=True)}

    def successors():
        rows = {state: row([*states, None] if has_end else states) for state in states}
        return rows, {state: rows[state].pop(None) for state in states} if has_end else None

    tables = {"start": row(states), "emissions": {state: row("ab") for state in states}}
    tables["transitions"], tables["end"] = successors()
    if draw(st.booleans()):
        pairs = {state: successors() for state in states}
        tables["pair_transitions"] = {state: pairs[state][0] for state in states}
        tables["pair_end"] = {state: pairs[state][1] for state in states} if has_end else None
    return tables


def step_of_tables(tables, words):
    """Transition x emission straight from the dicts, as hmmtag.trellis.reference takes it."""

    def step(i, history, tag):
        if not history:
            return tables["start"].get(tag, 0) * tables["emissions"][tag].get(words[i], 0)
        rows, ends = tables["transitions"], tables.get("end")
        if len(history) == 2 and tables.get("pair_transitions"):
            rows = tables["pair_transitions"][history[0]]
            ends = None if ends is None else tables["pair_end"][history[0]]
        if tag is None:
            return 1 if ends is None else ends.get(history[-1], 0)
        return rows.get(history[-1], {}).get(tag, 0) * tables["emissions"][tag].get(words[i], 0)

    return step


def tagger_of(model):
    return tagger_for(Pipeline.of(model))
