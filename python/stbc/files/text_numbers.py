# SPDX-License-Identifier: GPL-3.0-or-later
"""Text and the numbers in it, as people and spreadsheets save them."""

import codecs
import io
import re
from collections.abc import Iterator

from .reading import Source

# Each pattern here matches a text in one way only. Otherwise a failure takes minutes.
_NUMBER = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf)"
_COMPLEX = re.compile(rf"[+-]?{_NUMBER}|(?:[+-]?{_NUMBER}[+-]|[+-])?{_NUMBER}?j")
# No text has these, but for the mark that DOS put at a file's end.
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")

_UNUSUAL = re.compile("[^\t -~]")
# Marks that mean nothing, and the wide forms of ASCII.
_TIDIED = {**dict.fromkeys(map(ord, "\ufeff\u200b\x1a\0")), 0xA0: 32, 0x3000: 32,
           **{0xFF01 + at: 0x21 + at for at in range(94)}}
# A spreadsheet's failed formula starts as a comment does, and 45% is a number.
_HASH = r"#(?!N/A|[A-Z/0]+[!?])"
_COMMENT_LINE = re.compile(rf"\s*(?:{_HASH}(?![,;\t]\w)|%|!|//)")
_COMMENT = re.compile(rf"(?<=[\s\d,;)]){_HASH}|//|(?<=\s)% *[^\s,;|\"]|% *[a-zA-Z]")
_SPARE_TABS = re.compile(r"^\t+(?=[-+.\d])|(?<=\t)\t+")
_LONGEST_LINE, LONGEST_NUMBER = 1 << 20, 100


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.rstrip(b"\0").count(0) > len(head.rstrip(b"\0")) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # Numbers are ASCII in every code page, so a title's other letters do not matter.
    return "utf-8"


def _bare(line: str) -> str:
    """Without a comment at its end, the brackets of a pair, or separators that end it."""
    if "#" in line or "%" in line or "//" in line:
        is_numbers = re.match(r"[\s\"(\[]*[-+\u2212]?[\d.]", line)
        line = _COMMENT.split(line, 1)[0] if is_numbers else line.partition(" # ")[0]
    line = line.rstrip(" \t,;").lstrip(" ")
    if line.startswith(("(", "[")) and (inside := re.fullmatch(r".([^()\[\]]*)[)\]]", line)):
        # Around one real number they may mean minus, and (1,5) may be one.
        if ", " in line or ";" in line or "," in line.partition(".")[2] or line[0] == "[":
            return inside[1]
    return line


def lines_of(source: Source, align_by_tabs: bool) -> Iterator[tuple[int, str, bool]]:
    """Each that is not blank: its number, its text, and whether it is a comment."""
    source.file.seek(0)
    text = io.TextIOWrapper(source.file, _encoding(source.head), errors="replace")
    try:
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
            if len(line) == _LONGEST_LINE and line.strip("\0"):
                raise ValueError(f"line {number} is too long")
            if _UNUSUAL.search(line := line.rstrip("\n")):
                # No message may quote a binary file.
                if _CONTROL.search(line.strip("\0")):
                    raise ValueError("it is a binary file of a kind that cannot be read; save it "
                                     "as CSV, .npy or .mat")
                line = line.translate(_TIDIED)
            if _COMMENT_LINE.match(line):
                yield number, line.strip().lstrip("#%!/ "), True
            elif (line := _bare(line)).strip("\"' \t,;|") and not re.match("sep=|END$|```", line):
                yield number, _SPARE_TABS.sub("", line) if align_by_tabs else line, False
    finally:
        # Otherwise it would close the file.
        if not source.file.closed:
            text.detach()


def number_in(field: str) -> complex | None:
    text = field.strip(" \t\"'").lower()
    # float() would read 1_0 as ten. Im alone is a heading, though Julia writes 2im.
    if len(text) > LONGEST_NUMBER or "_" in text or text == "im":
        return None
    try:
        return complex(text.replace("i", "j")) if text.endswith(("i", "j", "j)")) else float(text)
    except ValueError:
        text = re.sub(r"\s+", " ", re.sub("[\u2212\u2013]", "-", text))
    text = re.sub(r" ?([+*-]) ?", r"\1", text).replace(",", ".")
    # NumPy puts a complex number in brackets. Around a real one they may mean minus.
    text = re.sub(r"^\((.*[ij])\)$", r"\1", text)
    text = re.sub(r"\*?(?:im|i|j)$", "j", text).replace("+-", "-")
    text = re.sub(rf"(^|[+-])[ij]\*?({_NUMBER})$", r"\1\2j", text)
    return complex(text) if _COMPLEX.fullmatch(text) else None
