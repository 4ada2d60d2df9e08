"""How headers and labels are compared."""

import re
import unicodedata

_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff\u00ad"
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_PLAIN_CHARACTERS = {**dict.fromkeys(map(ord, _INVISIBLE)), **_FULL_WIDTH, 0xA0: ord(" ")}
_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
_SEPARATORS = re.compile(r"[\s_.\-\u2010-\u2015]+")


def trim(text: str) -> str:
    """Text without outer spaces or invisible characters, with one form of each letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_PLAIN_CHARACTERS))
    return text.strip()


def fold(label: str) -> str:
    """A key shared by labels that differ only in case or spacing."""
    return " ".join(trim(label).casefold().split())


def split_unit(header: str) -> tuple[str, str | None]:
    """A header's name and the text in its last brackets: 'Length (mm)' gives Length and mm."""
    header = " ".join(trim(header).split())
    brackets = list(_BRACKETED.finditer(header))
    if brackets:
        last = brackets[-1]
        name = f"{header[: last.start()].rstrip(' _')} {header[last.end() :].lstrip()}".strip()
        if name:
            return name, last[0][1:-1].strip() or None
    return header, None


def normalise(name: str) -> str:
    """The key by which headers match: 'Total-Length (mm) ' gives 'total_length'."""
    bare = split_unit(name)[0].casefold()
    return _SEPARATORS.sub("_", bare).strip("_") or bare
