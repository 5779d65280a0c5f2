# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends and receives files and the test pattern, through recordings or radios.

    medium = stbc.link.Recordings(["a.cf32", "b.cf32"])
    stbc.link.send_file(medium, "file.bin", stbc.code("rgy", "qam16"), fec="3/4")
    stbc.link.receive(medium, "copy.bin").problems

Only the names here are public. The modules behind them may change.
"""

from .inspection import Inspection, inspect
from .medium import Medium, Sink, Source
from .radio import Soapy, Usrp
from .receiving import ReceivedFile, Reception, receive
from .recordings import Recordings
from .sending import Transmission, send_file, send_pattern
from .simulating import Passage, through_channel

__all__ = ["Inspection", "Medium", "Passage", "ReceivedFile", "Reception", "Recordings", "Sink",
           "Soapy", "Source", "Transmission", "Usrp", "inspect", "receive", "send_file",
           "send_pattern", "through_channel"]
