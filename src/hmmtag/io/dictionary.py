"""A tag dictionary: on each line, a word and the tags that it may have."""

from hmmtag.errors import shown
from hmmtag.io.decoding import check_encoding, decode, numbered_lines
from hmmtag.io.files import InputFile, read_blocks
from hmmtag.io.formats import tokens
from hmmtag.io.source import Reading
from hmmtag.types import StrPath


def read_dictionary(path: StrPath, encoding: str | None = None) -> dict[str, set[str]]:
    """A word listed twice gets the tags of both lines. A word with spaces is followed by a tab."""
    if encoding is not None:
        check_encoding(encoding)
    file = InputFile(str(path))
    reading = Reading(file.name, "")
    dictionary: dict[str, set[str]] = {}
    for number, line in numbered_lines(decode(read_blocks(file), file.name, encoding), reading):
        entry = line.strip()
        if not entry:
            continue
        if (entry.count("\t") == 9 and entry.startswith("1\t")) or entry.startswith("# sent_id"):
            cause = "this is CoNLL-U, not a word list. To learn from it, use --dictionary-from."
            raise reading.error(cause, number)
        word = entry.partition("\t")[0] if "\t" in entry else tokens.split(entry)[0]
        tags = entry[len(word) :].split()
        if not tags:
            cause = f"{shown(word)} has no tags. Write a word, then its tags, with spaces between."
            raise reading.error(cause, number)
        dictionary.setdefault(word.strip(), set()).update(tags)
    if not dictionary:
        raise reading.error("no entries. Write a word and its tags on each line.")
    return dictionary
