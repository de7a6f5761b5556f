"""Sizes past which input is refused at once. Each is far above real use."""

MAX_TOKEN_CHARACTERS = 1_000_000
MAX_SENTENCE_TOKENS = 1_000_000
MAX_LINE_CHARACTERS = 100 * MAX_SENTENCE_TOKENS
MAX_CELL_LINES = 500_000
MAX_TAG_CHARACTERS = 10_000_000  # of one tag or comment in XML
MAX_BRACKET_DEPTH = 1_000
MAX_PATTERN_POSITIONS = 20_000
MAX_CONTEXT_WORDS = 1_000
MAX_XML_ENTITIES = 5_000  # that a file declares: a far longer chain of them overflows Expat's stack
MAX_TAGS = 20_000
MAX_EDGES_A_WORD = 1 << 24  # half a gigabyte of trellis
MAX_STATES_BY_ORDER = {1: 2_000, 2: 80}  # of Baum-Welch from a random start
MAX_BEST_PATHS = 100_000
MAX_UNPACKED_MODEL_BYTES = 2 << 30
# Two of these, multiplied, must stay well inside the range of a double.
SMALLEST_PROBABILITY = 1e-120
LIGHTEST, HEAVIEST = 1e-6, 1e6  # a sentence's weight in training
