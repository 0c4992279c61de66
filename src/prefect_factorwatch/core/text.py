"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata

from prefect_factorwatch.core.errors import ConfigError, PanelError

# UTF-32 comes first because its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850"]
_ASIAN_CODE_PAGES = ["cp932", "gb18030", "cp949", "big5"]


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """Decode a file, without its byte-order mark and with every line ending as a line feed.

    Raises
    ------
    PanelError
        If the bytes are no text, or none in the given encoding.
    ConfigError
        If `encoding` names no encoding.
    """
    encoding = encoding or detect_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ConfigError(
            f"{encoding!r} is not an encoding; use a name such as utf-8, utf-16 or cp1252"
        ) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise PanelError(
            f"{name}, line {line}: the bytes are not {encoding} text; save the file as UTF-8"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise PanelError(f"{name} is not a text file, or is damaged; save it again as UTF-8 text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def detect_encoding(content: bytes) -> str:
    """The encoding that the bytes declare or that fits them best."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    if wide := _wide_encoding(content[:4096]):
        return wide
    if content.isascii() or _is_mostly_utf8(content):
        return "utf-8"
    return _code_page(content)


def _wide_encoding(head: bytes) -> str | None:
    """Digits and delimiters leave a pattern of zero bytes in UTF-16 and UTF-32."""
    zeros = tuple(head[start::4].count(0) * 8 > len(head) for start in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return patterns.get(zeros)


def _is_mostly_utf8(content: bytes) -> bool:
    """A stray byte is better refused with its line than allowed to garble every other accent."""
    text = content.decode("utf-8", errors="replace")
    n_invalid = text.count("\ufffd") - content.count("\ufffd".encode())
    return not n_invalid or len(text) - len(text.encode("ascii", errors="ignore")) > 3 * n_invalid


def _code_page(content: bytes) -> str:
    words = dict.fromkeys(re.findall(rb"[A-Za-z ]{0,30}[\x80-\xff][@-\xff ]*", content[:2_000_000]))
    sample = b" ".join(words)[:20_000]
    # Statistics are unreliable on a few words, so the commonest code page gets the first chance.
    if _decodes(content, "cp1252") and _looks_western(sample.decode("cp1252")):
        return "cp1252"
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=_CODE_PAGES + _ASIAN_CODE_PAGES)
    fitting = (match.encoding for match in matches if _decodes(content, match.encoding))
    return next(fitting, "cp1252" if _decodes(content, "cp1252") else "latin-1")


def _looks_western(text: str) -> bool:
    """Other code pages, read as cp1252, give runs of accents or symbols inside words."""
    return not re.search(r"[À-ÿ]{4}|[^\W\d][¡-¦¨-¬¯±³¸¹»-¿‚ƒ„†‡ˆ‰‹˜›Ÿ][^\W\d]|[a-z][ŠŽ]", text)


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
