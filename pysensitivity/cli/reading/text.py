"""The bytes of a file or of standard input, and their text."""

import codecs
import re
import sys
from pathlib import Path
from unicodedata import normalize

MOST_BYTES = 256 << 20  # Reading takes about ten times a file's size in memory.

_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def label(path: str) -> str:
    return "standard input" if path == "-" else path


def read_bytes(path: str, most: int = MOST_BYTES) -> bytes:
    if path == "-":
        if sys.stdin.isatty():
            raise ValueError("No file is named, and nothing is piped in. Name the file to read.")
        content = sys.stdin.buffer.read(most + 1)
    else:
        check_size(Path(path).stat().st_size, path, most)
        with Path(path).open("rb") as file:
            content = file.read(most + 1)  # A pipe has no size beforehand.
    check_size(len(content), label(path), most)
    if not content.strip():
        raise ValueError(f"{label(path)} is empty. Check that the step before wrote it.")
    return content


def check_size(size: int, name: str, most: int = MOST_BYTES) -> None:
    if size > most:
        raise ValueError(
            f"{name} holds more than {most >> 20} MB, which is the most that is read. Check that "
            "it is the right file. Of a larger table, take some rows at random, or use Python."
        )


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    for candidate in [encoding] if encoding else _likely_encodings(content):
        try:
            text = content.decode(candidate).replace("\ufeff", "").rstrip("\x1a\0")
        except UnicodeError:
            continue
        except LookupError:
            raise ValueError(f"--encoding {encoding} is unknown. Try utf-8 or cp1252.") from None
        if 50 * text.count("\0") < len(text):  # Some exports pad a field with a few.
            return text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n"), candidate
    raise ValueError(
        f"{name} is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}. If it is "
        "compressed, unpack it. Otherwise save it as CSV in UTF-8, or pass --encoding."
    )


def tidy(text: str) -> str:
    """One spelling for accents and spaces, and no character that could drive a terminal."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\u200b]", " ", normalize("NFC", text)).split())


def _likely_encodings(content: bytes) -> list[str]:
    if marked := [name for mark, name in _MARKS.items() if content.startswith(mark)]:
        return marked[:1]
    # In UTF-16, every other byte of a digit or a Latin letter is 0.
    for start, name in ((1, "UTF-16LE"), (0, "UTF-16BE")):
        if 4 * content[start:400:2].count(0) > len(content[:400]):
            return [name]
    return ["UTF-8", "Windows-1252"]
