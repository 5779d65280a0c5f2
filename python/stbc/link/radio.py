# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs and SoapySDR radios as media. The C++ class radio_device sets them up."""

import importlib
import math
import warnings
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any

from .diagnosis import Excerpt
from .medium import USUAL_FREQ, USUAL_RATE, Medium, Sink, Source, join
from .waveforms import USUAL_FFT_LEN


def _bindings() -> Any:
    """They load UHD and SoapySDR, so they wait until a radio is wanted."""
    return importlib.import_module("._radio", __package__)


@dataclass(frozen=True)
class Radio(Medium):
    """The settings are as the options of gr_stbc tx and rx, in Hz and dB."""

    live = True

    args: str  # the driver's device arguments
    _: KW_ONLY
    freq: float = USUAL_FREQ  # the carrier, in Hz
    rate: float = USUAL_RATE  # samples a second
    gain: float = 0.0  # in dB
    antenna: str | None = None  # the connector; None for the radio's own choice
    clock_source: str | None = None  # None for the radio's own choice
    time_source: str | None = None  # None for the radio's own choice
    duplex: bool = False  # whether another block uses the same radio the other way

    def __post_init__(self) -> None:
        if not (1 <= self.rate < math.inf and 0 <= self.freq < math.inf):
            raise ValueError(f"a radio cannot have the rate {self.rate} and carrier {self.freq}")

    def sink(self, fft_len: int = USUAL_FFT_LEN) -> "RadioSink":
        device = _bindings().radio_device(self._settings(), None, 2, warnings.warn)
        return RadioSink(self, device.sink())

    def source(self, antennas: int | None = None, fft_len: int | None = None,
               swap_iq: bool = False) -> "RadioSource":
        antennas = 2 if antennas is None else antennas
        device = _bindings().radio_device(None, self._settings(), antennas, warnings.warn)
        return RadioSource(self, device.source(), antennas, fft_len or USUAL_FFT_LEN, swap_iq)

    def both_ends(self, receiver: "Radio", antennas: int = 2,
                  fft_len: int = USUAL_FFT_LEN) -> tuple["RadioSink", "RadioSource"]:
        """Its sink, and a source on the same device with the `receiver`'s gain and connector."""
        device = _bindings().radio_device(self._settings(), receiver._settings(), antennas,
                                          warnings.warn)
        return (RadioSink(self, device.sink()),
                RadioSource(receiver, device.source(), antennas, fft_len, False))

    def set_gain(self, block: Any, gain: float, channels: int) -> None:
        """Of gr-uhd's or gr-soapy's block. Raises ValueError if it is out of range."""
        _bindings().set_gain(replace(self, gain=gain)._settings(), block, channels)

    def tune(self, block: Any, channels: int, first: bool = False) -> None:
        """Sets that block's carrier. Raises ValueError if it cannot be reached."""
        _bindings().tune(self._settings(), block, channels, first)

    def _settings(self) -> Any:
        settings = _bindings().radio_settings()
        settings.soapy = isinstance(self, Soapy)
        for name, value in asdict(self).items():
            if value is not None and hasattr(settings, name):
                setattr(settings, name, value)
        return settings


@dataclass(frozen=True, kw_only=True)
class Usrp(Radio):
    """A USRP. `args` are UHD's device arguments, such as 'type=b200'."""

    subdev: str | None = None  # UHD's subdevices, such as "A:A A:B"
    sync: str | None = None  # how the time is set: "pps", "now" or "none"
    lo_offset: float | None = None  # from the carrier to the oscillator, in Hz


@dataclass(frozen=True)
class Soapy(Radio):
    """A LimeSDR or bladeRF. `args` are SoapySDR's device arguments, such as 'driver=lime'."""


class _RadioEnd:
    live = True

    def _adopt(self, radio: Radio, end: Any) -> None:
        #: gr-uhd's or gr-soapy's own block, for any further settings.
        self.block = end.block()
        self.rate = radio.rate
        self.start_patience = Sink.start_patience + 2 * end.start_seconds()
        self._end = end

    def set_gain(self, gain: float) -> None:
        """Of every channel, in dB, while running. One out of range gives a warning."""
        self._end.set_gain(gain)

    def set_freq(self, freq: float) -> None:
        """The carrier, in Hz, while running. One out of range gives a warning."""
        self._end.set_freq(freq)


class RadioSink(_RadioEnd, Sink):
    def __init__(self, radio: Radio, end: Any) -> None:
        Sink.__init__(self, "radio_sink")
        self._adopt(radio, end)
        self.queue_seconds = end.queue_seconds()
        join(self, 2, self, end)

    def underflows(self) -> int:
        return int(self._end.underflows())


class RadioSource(_RadioEnd, Source):
    def __init__(self, radio: Radio, end: Any, antennas: int, fft_len: int, swap_iq: bool) -> None:
        Source.__init__(self, "radio_source", antennas, fft_len, swap_iq)
        self._adopt(radio, end)
        self.stall_advice = end.known_fault() or self.stall_advice
        for port in range(antennas):
            self._deliver(port, (end, port))

    def excerpts(self) -> list[Excerpt]:
        return [self._end.latest_samples()[:self.antennas]]
