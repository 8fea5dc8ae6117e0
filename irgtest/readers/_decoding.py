"""From bytes to text, in whichever encoding they are."""

import codecs
import itertools
import re
import unicodedata
from dataclasses import replace

from irgtest._support.messages import Option, cure
from irgtest.readers._source import MAX_LINES, PIECE, Source

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_END_OF_FILE = "\x1a"  # as DOS marked it
_CONTROLS = "".join(map(chr, [*range(9), *range(14, 32)]))
_CONTROL = re.compile(f"[{_CONTROLS}]")
_BINARY = "this is a binary file, not text. Save the network as CSV, GML, GraphML or Pajek."

# Enough to judge an encoding by, and quick in a file of any size.
_BYTES_OF_EVIDENCE = 2000
_WORDS_OF_EVIDENCE = 2000
_WORD_BEYOND_ASCII = re.compile(rb"(?<![\w\x80-\xff])\w*[\x80-\xff][\w\x80-\xff]*")
# In Western text, letters beyond ASCII stand among plain ones, and symbols stay outside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[a-zA-Z][¡-³µ¶¸-¿ƒ†‡ˆ‰‹›ŸŒ]|[¡-¿ƒˆŸ][^\W\d]|\ufffd")


def as_text(source: Source, encoding: str | None) -> Source:
    """Return the source with its text, and empty its content to free the memory.

    ``encoding`` is for a file that is neither UTF-8 nor marked with its own.
    """
    text = _decode(source.content, source, encoding).lstrip("\ufeff").removesuffix(_END_OF_FILE)
    if encoding is not None:
        _warn_of_overruled_encoding(source, encoding, text)
    source.content.clear()
    return with_text(source, text)


def with_text(source: Source, text: str) -> Source:
    """Return the source with some text, in one spelling. Refuse what is empty, binary or vast."""
    text = unicodedata.normalize("NFC", text)  # an accent can be stored in two ways
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    source = replace(source, text=text)
    # A search for each character is several times as fast as the pattern, which finds the line.
    if any(control in text for control in _CONTROLS) and (found := _CONTROL.search(text)):
        raise source.error(_BINARY, source.line_at(found.start()))
    if not text or text.isspace():
        raise source.error("the file is empty.")
    if text.count("\n") > MAX_LINES:
        raise source.error(f"the file has more than the limit of {MAX_LINES:,} lines.")
    return source


def _decode(content: bytearray, source: Source, encoding: str | None) -> str:
    """Decode by the file's own mark; else as UTF-8; else as told; else by a guess."""
    chosen = _marked_encoding(content)
    if chosen is None:
        try:
            return content.decode("utf-8")
        except UnicodeDecodeError:
            chosen = encoding or _guess_encoding(content, source)
    try:
        return content.decode(chosen)
    except LookupError:
        raise source.error(f"{chosen!r} is not a known encoding; one such is cp1252.") from None
    except UnicodeDecodeError as error:
        raise source.error(
            f"this is not valid {chosen}. The file is truncated, binary or in another encoding.",
            content.count(b"\n", 0, error.start) + 1,
        ) from None


def _warn_of_overruled_encoding(source: Source, encoding: str, text: str) -> None:
    """Say so if the file's own encoding gave other text than the user's would have."""
    try:
        is_same = text in source.content.decode(encoding)
    except (LookupError, UnicodeDecodeError):
        is_same = False
    if not is_same:
        source.warn(f"the file is Unicode or names its own encoding, so {encoding!r} was not used.")


def _marked_encoding(content: bytearray) -> str | None:
    """Return the encoding that the file's first bytes show or declare, if any."""
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    # In UTF-16, separators and digits have a zero byte, always on the same side. In binary data
    # the zeros fall on both, so one side must have ten times as many, and a twentieth of the bytes.
    start = content[:_BYTES_OF_EVIDENCE]
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > 10 * min(even, odd) + len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _XML_ENCODING.match(content)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _guess_encoding(content: bytearray, source: Source) -> str:
    """Guess a code page from the words that are not ASCII, and warn with one of them."""
    from charset_normalizer import from_bytes

    if _CONTROL.search(content[:PIECE].decode("latin-1").rstrip(_END_OF_FILE)):
        raise source.error(_BINARY)
    words = itertools.islice(_WORD_BEYOND_ASCII.finditer(content), _WORDS_OF_EVIDENCE)
    sample = b" ".join(word[0] for word in words)
    guess = "cp1252"
    # A detector is unreliable on a few accented names, which are most often Western.
    if _NOT_WESTERN.search(sample.decode(guess, "replace")):
        best = from_bytes(sample, cp_exclusion=["utf_16_le", "utf_16_be"]).best()
        guess = best.encoding if best else "latin-1"
    example = sample.decode(guess, "replace").split()[0]
    source.warn(
        f"the file is not UTF-8, and was read as {guess}, which gives names such as "
        f"{example[:40]!r}."
        + cure(" Pass {} if that is right, or else the file's own.", Option("encoding", guess))
    )
    return guess
