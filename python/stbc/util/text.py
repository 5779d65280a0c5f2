# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' text, made fit for a file, a figure or a terminal."""

import re

_UNDECODED = re.compile("[\ud800-\udfff]")
# Control characters other than a line break, and all else that XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _escape(match: re.Match[str]) -> str:
    number = ord(match[0])
    # Python holds a file name's bytes that are not UTF-8 as U+DC80 to U+DCFF.
    number -= 0xDC00 if 0xDC80 <= number <= 0xDCFF else 0
    return f"\\x{number:02x}" if number < 256 else f"\\u{number:04x}"


def encodable(text: str) -> str:
    """With an escape such as \\xe9 for each byte that UTF-8 cannot hold."""
    return _UNDECODED.sub(_escape, text)


def printable(text: str) -> str:
    """The same, and for each control character too."""
    return _UNPRINTABLE.sub(_escape, text)
