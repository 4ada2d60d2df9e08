"""Bytes to text, by fixed rules: encoding detectors garble short files."""

import codecs
import re

from jaxfish.contract.messages import InputError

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
            text = data.decode(candidate)
        except LookupError:
            raise InputError(
                f'{name}: encoding = "{encoding}" is not a known encoding. '
                'Usual ones are "utf-8", "windows-1252", "windows-1250" and "mac-roman".'
            ) from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            continue
        text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE + "\0")
        if "\0" in text or _CONTROL_CHARACTERS.search(text, 0, _SAMPLE_BYTES):
            raise not_text
        return text
    if encoding is None and b"\0" in data and not data.startswith(tuple(dict(_MARKS))):
        raise not_text
    raise InputError(
        f"{name}, line {line}: the text is not valid {candidate}. Save the file as UTF-8, "
        'or name its encoding, as in encoding = "windows-1250".'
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
