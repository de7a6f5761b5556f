"""From blocks of bytes to chunks of text, and from chunks to numbered lines.

In chunks, every line ends in a line feed alone, unless line ends are kept for the sake of a table's
cells. An empty chunk is a pause in live input.
"""

import codecs
import contextlib
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from hmmtag.core.limits import MAX_LINE_CHARACTERS
from hmmtag.errors import DataError, OptionError
from hmmtag.io.files import InputFile, read_blocks
from hmmtag.io.source import Reading, lazy_regex

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKED = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
# CR CR LF is what a second conversion to Windows line ends leaves.
_LINE_END = lazy_regex(r"\r(?:\r?\n)?")
_LONE_RETURN = lazy_regex(r"\r(?!\n)")
_LINE = lazy_regex(r"[^\r\n]*(?:\r{0,2}\n|\r)")
_DECLARED = lazy_regex(
    rb"""(?:<\?xml\s[^>]*encoding|\s*(?=<).{0,2000}?<meta\s[^>]*charset)\s*=\s*["']?([\w.-]+)""",
    re.DOTALL | re.IGNORECASE,
)
_EBCDIC = ["cp037", "cp273", "cp424", "cp500", "cp875", "cp1026", "cp1140"]
# The letters beyond ASCII of French, German, Spanish, Portuguese, Italian, Dutch and Nordic text.
_WESTERN = ("àâæçéèêëîïôœùûü", "äöüßé", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "éèëïö", "åäöæøé")
_WESTERN_SIGNS = lazy_regex(r"[‘’“”„–—…•€°®™\xa0]|(?<![^\W\d])[«¿¡£©§]|[»](?!\w)")
_IF_RAW = " If this is raw text, use --input-format text."
_CUT_AT_END = (
    "the file ends in the middle of a character. If it was cut short, copy it again; "
    "if not, name its encoding with --encoding."
)
ZIP = b"PK\x03\x04"
_DOCUMENTS = {
    ZIP: "a zip archive or an office document. Unzip it, or save it as text, .docx or .xlsx.",
    b"\xd0\xcf\x11\xe0": "an office document. Save it as text, .docx or .xlsx, with no password.",
    b"%PDF-": "a PDF. Extract its text first.",
}


class NotTextError(DataError):
    """A file that is not text in any encoding."""


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, ValueError):
        raise OptionError(
            f"unknown encoding {encoding!r}. Try a name such as utf-8, utf-16 or cp1252."
        ) from None


def read_text(file: InputFile, encoding: str | None) -> Iterator[str]:
    return decode(read_blocks(file), file.name, encoding)


def decode(
    blocks: Iterator[bytes], source: str, encoding: str | None, keep_line_ends: bool = False
) -> Iterator[str]:
    start = b""
    for block in blocks:
        start += block
        if len(start) >= 4 or b"\n" in start:
            break
    for signature, kind in _DOCUMENTS.items():
        if start.startswith(signature):
            raise NotTextError(f"this is {kind}", source)
    encoding = _choose_encoding(start, encoding)
    decoder = codecs.getincrementaldecoder(encoding)()
    line, held, at_line_start = 1, "", True
    for piece in chain([start] if start else [], blocks, [None]):
        if piece == b"":
            yield ""
            continue
        try:
            text = held + decoder.decode(piece or b"", final=piece is None)
        except UnicodeError as error:
            if piece is None:
                raise DataError(_CUT_AT_END, source, line + held.count("\r")) from None
            raise _undecodable(error, encoding, source, line, is_first=piece is start) from None
        # A carriage return at the end may turn out to be part of one line break.
        kept = len(text) if piece is None else max(len(text.rstrip("\r")), len(text) - 2)
        text, held = text[:kept], text[kept:]
        if not keep_line_ends:
            text = _plain_lines(text, at_line_start)
        elif line == 1 and at_line_start:
            text = text.removeprefix("\ufeff")
        if "\0" in text:
            cause = "a NUL character: this is not text, or it needs --encoding (utf-16?)."
            raise NotTextError(cause, source, line + text.count("\n", 0, text.index("\0")))
        if text:
            line += text.count("\n")
            at_line_start = text.endswith("\n")
            yield text


def _plain_lines(text: str, at_line_start: bool) -> str:
    if "\r" in text:
        text = _LINE_END.sub("\n", text)
    # Joining files with `cat` leaves byte-order marks at the start of later lines too.
    text = text.replace("\n\ufeff", "\n")
    return text.removeprefix("\ufeff") if at_line_start else text


def _choose_encoding(start: bytes, named: str | None) -> str:
    for encoding in _MARKED:
        if start.startswith("\ufeff".encode(encoding)):
            return encoding
    if named and codecs.lookup(named).name != "utf-16":
        return named
    # Without a mark, UTF-16 shows in the zero half of its spaces, digits and Latin letters.
    even, odd = start[0:4096:2].count(0), start[1:4096:2].count(0)
    if named or (max(even, odd) > max(4 * min(even, odd), min(len(start), 4096) // 40, 1)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return _declared_encoding(start) or "utf-8"


def _declared_encoding(start: bytes) -> str | None:
    """Of XML or HTML. Converted files often keep an old declaration, so UTF-8 overrules it."""
    if (found := _DECLARED.match(start)) and start.decode(errors="ignore").isascii():
        with contextlib.suppress(LookupError, ValueError):
            if "<?".encode(name := found[1].decode()) == b"<?":
                # Browsers read a page that claims Latin-1 as what it nearly always is.
                is_page = b"<meta" in found[0].lower()
                return "cp1252" if is_page and name.lower() == "iso-8859-1" else name
    return None


def _undecodable(
    error: UnicodeError, encoding: str, source: str, line: int, is_first: bool
) -> DataError:
    if not isinstance(error, UnicodeDecodeError):
        return DataError(f"not valid {encoding}. Name the encoding with --encoding.", source, line)
    data = bytes(error.object)
    if encoding == "utf-8" and b"\0" in data:
        return NotTextError("this is not text, or it needs --encoding (utf-16?).", source)
    line += _plain_lines(data[: error.start].decode(encoding, "replace"), False).count("\n")
    if encoding == "utf-8" and _is_cut_utf8(data, error.start, is_first):
        cause = f"this is UTF-8, but at byte 0x{data[error.start]:02X} it is damaged, or was cut"
        return DataError(f"{cause} in the middle of a character. Mend that line.", source, line)
    guess = _guess_encoding(data)
    before = re.split(rb"[^A-Za-z]", data[: error.start][-20:])[-1]
    word = before + re.split(rb"[^A-Za-z\x80-\xff]", data[error.start :][:20])[0]
    return DataError(
        f"byte 0x{data[error.start]:02X} is not valid {encoding.upper()}. "
        f"Name the file's encoding, perhaps --encoding {guess}, "
        f"if that word is {word.decode(guess, 'replace')!r}.",
        source,
        line,
    )


def _is_cut_utf8(data: bytes, place: int, is_first: bool) -> bool:
    """A code page's accents hardly ever make valid UTF-8, so whole characters rule one out."""
    text = data.decode("utf-8", "replace")
    faults = len(re.findall("\ufffd+", text.rstrip("\ufffd")))
    whole = sum(character > "\x7f" for character in text) - text.count("\ufffd")
    starts_inside = is_first and place == 0 and data[0] < 0xC0
    return whole >= 3 * faults > 0 or (starts_inside and faults <= 1 <= whole)


def _guess_encoding(data: bytes) -> str:
    """Only ever a suggestion: code pages cannot be told apart reliably."""
    from charset_normalizer import from_bytes

    text = data.decode("cp1252", "replace")
    if text.count("ý") > 2 and "þ" in text and not set("áéíóú") & set(text):
        return "cp1254"  # Turkish ı and ş, with none of Icelandic's accents
    if "\ufffd" not in text and len(text.encode("ascii", "ignore")) > 0.94 * len(text):
        return "cp1252"  # a few accents or curly quotes, too few for statistics
    rest = _WESTERN_SIGNS.sub("", text).lower()
    accents = {character for character in rest if character > "\x7f"}
    if any(accents <= {*letters} for letters in _WESTERN) and not re.search(r"[^\0-~]{4}", rest):
        return "cp1252"
    best = from_bytes(data, cp_exclusion=_EBCDIC).best()
    return best.encoding if best else "cp1252"


def numbered_lines(chunks: Iterable[str], reading: Reading) -> Iterator[tuple[int, str]]:
    # str.splitlines would also break at form feeds and other characters that a word may hold.
    lines = (text[:-1].split("\n") for text in whole_lines(chunks, reading))
    return enumerate(chain.from_iterable(lines), 1)


def whole_lines(chunks: Iterable[str], reading: Reading, advice: str = _IF_RAW) -> Iterator[str]:
    """The same text, in chunks that each end with a line's end."""
    unfinished: list[str] = []
    length, line = 0, 1
    for chunk in chunks:
        if end := max(chunk.rfind("\n"), chunk.rfind("\r")) + 1:
            yield "".join([*unfinished, chunk[:end]])
            unfinished, length, line = [], 0, line + chunk.count("\n")
            if "\r" in chunk and _LONE_RETURN.search(chunk):  # which ends a line too
                line += chunk.count("\r") - chunk.count("\r\n") - chunk.count("\r\r\n")
        unfinished.append(chunk[end:])
        length += len(chunk) - end
        if length > MAX_LINE_CHARACTERS:
            cause = f"a line of more than {MAX_LINE_CHARACTERS:,} characters."
            raise reading.error(cause + advice, line)
    if length:
        yield "".join([*unfinished, "\n"])


def lines_with_ends(
    chunks: Iterable[str], reading: Reading, first: int = 1
) -> Iterator[tuple[int, str]]:
    """`numbered_lines`, for chunks whose line ends were kept."""
    lines = map(_split_after_ends, whole_lines(chunks, reading, advice=""))
    return enumerate(chain.from_iterable(lines), first)


def _split_after_ends(text: str) -> list[str]:
    """The pattern is slow, and only a carriage return that is not before a line feed needs it."""
    if "\r" in text and _LONE_RETURN.search(text):
        return _LINE.findall(text)
    return io.StringIO(text, newline="\n").readlines()


def stripped_lines(file: InputFile, encoding: str | None) -> Iterator[tuple[int, str]]:
    """The numbered lines of a list that a user has typed, without the blank ones."""
    check_encoding(encoding)
    lines = numbered_lines(read_text(file, encoding), Reading(file.name, ""))
    return ((number, line.strip()) for number, line in lines if line.strip())
