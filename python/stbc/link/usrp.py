# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-channel USRP, through gr-uhd."""

import math
import time
import warnings
from dataclasses import dataclass
from typing import Any

import pmt

from ..stbc_python import _media
from . import b2xx
from .medium import USUAL_FFT_LEN, join
from .radio import BUFFER_SECONDS, Opened, Radio, RadioSink, each, rehearse, require_gain

# A B210's USB frame holds this many samples of one channel, in 8 kB. Linux lends a process
# 16 MB for them all.
_FRAME_SAMPLES, _MOST_FRAMES = 2040, 1024
# The deepest transmit queue: those frames, shared by two channels. An N210 has a quarter.
_QUEUE_SAMPLES = _FRAME_SAMPLES * _MOST_FRAMES // 2
# The outermost tone is 26/64 of the rate from the carrier. A converter's filters are taken
# to pass the same share of its master clock.
_HALF_BAND = 0.41
# Of the rate: it puts the oscillator's leakage beyond the sampled band, at 0.5.
_USUAL_LO_OFFSET = 0.6
_LOCK_SECONDS = 2
_SHARE_TIME = ("Join the boards with a MIMO cable, or give both a 10 MHz reference and a PPS, and "
               "add --clock-source external --time-source external")


class _UsrpSink(RadioSink):
    def __init__(self, radio: Radio, opened: Opened, monitor: Any) -> None:
        super().__init__(radio, opened, _QUEUE_SAMPLES)
        self._monitor = monitor
        join(self, 2, self, self.block)
        self.msg_connect(self.block, "async_msgs", monitor, "events")

    def underflows(self) -> int:
        return int(self._monitor.dropouts())


@dataclass(frozen=True, kw_only=True)
class Usrp(Radio):
    """A USRP. `args` are UHD's device arguments, such as 'type=b200'.

    One block serves both channels, so that they start together.
    """

    subdev: str | None = None  # UHD's subdevices, such as "A:A A:B"
    sync: str | None = None  # how the time is set: "pps", "now" or "none"
    lo_offset: float | None = None  # from the carrier to the oscillator, in Hz

    def sink(self, fft_len: int = USUAL_FFT_LEN) -> RadioSink:
        monitor = _media.burst_monitor(0.5 + _QUEUE_SAMPLES / self.rate)
        return _UsrpSink(self, self._open(2, monitor), monitor)

    def _open_receiver(self, antennas: int) -> Opened:
        return self._open(antennas, None)

    def set_gain(self, block: Any, gain: float, channels: int) -> None:
        for channel in range(channels):
            limits = block.get_gain_range(channel)
            require_gain(gain, limits.start(), limits.stop())
            block.set_gain(gain, channel)

    def _open(self, channels: int, monitor: Any) -> Opened:
        """With a monitor it is a transmitter."""
        block = self._find(channels, transmit=monitor is not None)
        with self._refusals("USRP"):
            self._choose_references(block)
            block.set_samp_rate(self.rate)
            self._require_rate(block.get_samp_rate())
            # Several boards can start only once they agree on the time. But a B210 picks its
            # master clock again when it first starts, which upsets its time and its tuning.
            several = block.get_num_mboards() > 1
            if several:
                self._set_time(block)
            opened = self._rehearse(block, monitor)
            if not several:
                self._set_time(block)
            self._require_rate(block.get_samp_rate())
            for channel, antenna in enumerate(each(self.antenna, channels, "--antenna")):
                block.set_antenna(antenna, channel)
            self.tune(block, channels)
            self.set_gain(block, self.gain, channels)
        return opened

    def _find(self, channels: int, transmit: bool) -> Any:
        if not self.args.strip(", "):
            raise ValueError("--usrp must name the radio, as in type=b200 or addr=192.168.10.2")
        if self.sync not in (None, "pps", "now", "none"):
            raise ValueError(f"sync must be pps, now or none, not {self.sync!r}")
        from gnuradio import uhd
        names, args = self._argument_names(), self.args
        on_usb = not any(name.startswith(("addr", "resource")) for name in names)
        key = "num_send_frames" if transmit else "num_recv_frames"
        if on_usb and key not in names:
            frames = math.ceil(BUFFER_SECONDS * self.rate * channels / _FRAME_SAMPLES)
            args += f",{key}={min(max(frames, 16), _MOST_FRAMES)}"
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        try:
            return uhd.usrp_sink(args, stream, "") if transmit else uhd.usrp_source(args, stream)
        except (RuntimeError, LookupError) as error:
            if "No devices found" in str(error):
                cause = (b2xx.why_not_found() if on_usb
                         else "check its power, its cable and those arguments")
                raise ValueError(f"no USRP was found for {self.args!r}: {cause}") from None
            if "Could not find" in str(error) and "image" in str(error):
                raise ValueError(f"the USRP {self.args!r} lacks its FPGA image: "
                                 f"{b2xx.get_images()}. UHD says: {error}") from None
            if "out of range" in str(error):
                raise ValueError(f"the USRP {self.args!r} lacks {channels} channels; rx takes "
                                 f"--n-rx 1. UHD says: {error}") from None
            raise ValueError(f"the USRP {self.args!r} did not open: {error}") from None

    def _choose_references(self, block: Any) -> None:
        boards = block.get_num_mboards()
        clocks = dict(enumerate(each(self.clock_source, boards, "--clock-source")))
        times = dict(enumerate(each(self.time_source, boards, "--time-source")))
        if boards == 2 and not clocks and not times:
            # Two boards with nothing else said are taken to share a MIMO cable.
            clocks = times = {1: "mimo"}
        for board, source in clocks.items():
            block.set_clock_source(source, board)
            _require_lock(block, board, source)
        for board, source in times.items():
            block.set_time_source(source, board)
        if any(block.get_clock_source(board) == "internal" for board in range(1, boards)):
            warnings.warn("the boards run on their own crystals, so their antennas will drift "
                          "apart. Give both a 10 MHz reference, and add --clock-source external")
        for board, spec in enumerate(each(self.subdev, boards, "--subdev")):
            block.set_subdev_spec(spec, board)

    def _set_time(self, block: Any) -> None:
        from gnuradio import uhd
        others = range(1, block.get_num_mboards())
        cabled = any(block.get_time_source(board) == "mimo" for board in others)
        sync = self.sync or ("now" if cabled else "pps")
        if sync == "pps":
            try:
                block.set_time_unknown_pps(uhd.time_spec(0.0))
            except RuntimeError as error:
                # One board has only itself to agree with, and an N210 has no PPS of its own.
                if self.sync or self.time_source or others:
                    cure = _SHARE_TIME if others else "Connect one, or use --sync now"
                    raise ValueError(f"it sees no PPS. {cure}. UHD says: {error}") from None
                sync = "now"
        if sync == "now":
            block.set_time_now(uhd.time_spec(0.0), 0)
        for board in others:
            _require_same_time(block, board)

    @staticmethod
    def _rehearse(block: Any, monitor: Any) -> Opened:
        """It leaves no timed command waiting, which a new time would put off for seconds."""
        if monitor is None:
            # gr-uhd times the start 0.1 s ahead, and a stop only queues up behind that.
            return rehearse(block, 0.13)
        block.message_port_sub(pmt.intern("async_msgs"),
                               pmt.cons(monitor.alias_pmt(), pmt.intern("events")))
        opened = rehearse(block)
        # An X310's driver drops an end of burst that directly follows an empty start.
        block.stop()
        # The burst is due 0.15 s ahead, and gr-uhd can take 0.1 s more to pass on its ACKs.
        # None of them may be taken for that of the real burst.
        time.sleep(0.3)
        monitor.await_ack(0.3)
        return opened

    def _choose_lo_offset(self, block: Any) -> float:
        """The converter shifts the signal back by this, and wraps round at half its clock."""
        clock, bandwidth = block.get_clock_rate(0), block.get_bandwidth_range(0).stop()
        signal = _HALF_BAND * self.rate
        if self.lo_offset is None:
            usual = _USUAL_LO_OFFSET * self.rate
            return usual if usual + signal <= min(_HALF_BAND * clock, bandwidth / 2) else 0.0
        most = max(min(clock, bandwidth) / 2 - signal, 0)
        if not abs(self.lo_offset) <= most:
            raise ValueError(f"at this rate its master clock is {clock:.9g} Hz, and an --lo-offset "
                             f"beyond {most:.9g} Hz would put the signal out of band")
        return self.lo_offset

    def tune(self, block: Any, channels: int) -> None:
        from gnuradio import uhd
        request = uhd.tune_request(self.freq, self._choose_lo_offset(block))
        for channel in range(channels):
            block.set_center_freq(request, channel)
            self._require_carrier(block.get_center_freq(channel))


def _require_lock(block: Any, board: int, source: str) -> None:
    sensor = {"external": "ref_locked", "mimo": "mimo_locked"}.get(source)
    if sensor not in block.get_mboard_sensor_names(board):
        return
    deadline = time.monotonic() + _LOCK_SECONDS
    while not block.get_mboard_sensor(sensor, board).to_bool():
        if time.monotonic() > deadline:
            cable = "the MIMO cable" if source == "mimo" else "its 10 MHz reference"
            raise ValueError(f"board {board} does not lock to its {source} clock; check {cable}")
        time.sleep(0.05)


def _require_same_time(block: Any, board: int) -> None:
    """Its time must lie between two readings of the first board's."""
    for _ in range(10):  # A MIMO cable takes a moment to pass on a new time.
        before, own, after = (block.get_time_now(b).get_real_secs() for b in (0, board, 0))
        if before <= own <= after:
            return
        time.sleep(0.01)
    raise ValueError(f"board {board}'s time is {own - before:+.3g} s from board 0's, so their "
                     f"antennas would be misaligned. {_SHARE_TIME}")
