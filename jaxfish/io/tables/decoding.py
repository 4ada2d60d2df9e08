"""Bytes to text, by fixed rules: encoding detectors garble short files."""

import codecs
import re

from jaxfish.contract.messages import InputError, notify

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY_SIGNATURES = (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"PK\x03\x04", b"{\\rtf")
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UNDECODED_BYTES = re.compile("[\udc80-\udcff]+")
_DECODED_LETTER = re.compile("[^\x00-\x7f\udc80-\udcff]")
_GARBLED = re.compile(r"\w{0,12}(?:[\xa1-\xff]{4}|[¡-¯¶¸»¿]{2}|[a-z][¡£¥¨¹³¿ŽŠŸ][a-z])\w{0,12}")
_SAMPLE_BYTES = 4096
_DOS_END_OF_FILE = "\x1a"


def decode_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text of file `name`: by its mark, else `encoding`, else UTF-8, else Windows-1252."""
    not_text = InputError(
        f"{name} is not a text file. Open it in the program that made it and save it as "
        "UTF-8 text (for a table, CSV or xlsx)."
    )
    if data.startswith(_BINARY_SIGNATURES):
        raise not_text
    for candidate in _candidates(data, encoding):
        try:
            is_fallback = encoding is None and candidate == "windows-1252"
            text = _decode_legacy(data) if is_fallback else data.decode(candidate)
        except LookupError:
            raise InputError(
                f'{name}: encoding = "{encoding}" is not a known encoding. '
                'Usual ones are "utf-8", "windows-1252", "windows-1250" and "mac-roman".'
            ) from None
        except UnicodeError as error:
            problem = error
            continue
        text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE + "\0")
        if "\0" in text or _CONTROL_CHARACTERS.search(text, 0, _SAMPLE_BYTES):
            raise not_text
        if is_fallback and (garbled := _GARBLED.search(text, 0, 16 * _SAMPLE_BYTES)):
            notify(
                f"{name} is not UTF-8, and read as Windows-1252 it holds '{garbled[0]}'. "
                'If that is garbled, name the encoding, as in encoding = "windows-1250".'
            )
        return text
    if encoding is None and b"\0" in data and not data.startswith(tuple(dict(_MARKS))):
        raise not_text
    # The error's position is within the piece that failed, which may be a part of the file.
    piece, start = getattr(problem, "object", b""), getattr(problem, "start", 0)
    line = len(data[: max(data.find(piece), 0) + start + 1].splitlines())
    raise InputError(
        f"{name}, line {line}: the text is not valid {candidate}. Save the file as UTF-8, "
        'or name its encoding, as in encoding = "windows-1250".'
    )


def _decode_legacy(data: bytes) -> str:
    """Windows-1252, keeping any parts in UTF-8: rows get pasted from one file to another."""
    if not _DECODED_LETTER.search(data.decode("utf-8", "surrogateescape")):
        return data.decode("windows-1252")
    return "".join(map(_decode_line, data.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    text = line.decode("utf-8", "surrogateescape")
    if len(_UNDECODED_BYTES.findall(text)) > len(_DECODED_LETTER.findall(text)):
        return line.decode("windows-1252")
    return _UNDECODED_BYTES.sub(
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("windows-1252"), text
    )


def _candidates(data: bytes, encoding: str | None) -> tuple[str, ...]:
    for mark, marked in _MARKS:
        if data.startswith(mark):
            return (marked,)
    if encoding is not None:
        return (encoding,)
    # Digits and Latin letters in UTF-16 have a zero in every other byte.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "windows-1252")
