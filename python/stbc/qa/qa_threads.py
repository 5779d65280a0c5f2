# SPDX-License-Identifier: GPL-3.0-or-later
"""The program that runs under ThreadSanitizer leaves out no block, and no call."""

import re

from support import ROOT

PROGRAM = (ROOT / "lib/qa/instrumented/threads.cc").read_text()
HEADERS = "".join(path.read_text() for folder in ("include/gnuradio/stbc", "lib/blocks")
                  for path in (ROOT / folder).glob("*.h"))


def test_every_block_is_made_and_each_of_its_methods_called():
    # A radio is a hier_block2, so this passes over it.
    blocks = re.findall(r"^class STBC_API (\w+) : virtual public \S*block\n(.*?)^};", HEADERS,
                        re.MULTILINE | re.DOTALL)
    assert {"mapper", "link_rx", "iq_sink"} < {name for name, _ in blocks}
    for name, body in blocks:
        assert f"{name}::make(" in PROGRAM or " make(" not in body, name
        objects = "|".join(re.findall(rf"(\w+) = {name}::make\(", PROGRAM))
        for method in re.findall(r"virtual [^(]* (\w+)\(", body):
            assert re.search(rf"({objects})->{method}\(", PROGRAM), f"{name}::{method}"


def test_every_coder_object_is_made():
    coders = re.findall(r"fec::generic_\w+::sptr\s+(\w+)\(", HEADERS)
    assert len(coders) >= 2 and all(f"{name}(" in PROGRAM for name in coders)
