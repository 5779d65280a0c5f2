# SPDX-License-Identifier: GPL-3.0-or-later
"""Settles which waveform is meant, from what a user asks for and what a recording says."""

from dataclasses import dataclass
from typing import Any

from .. import stbc_python as core

USUAL_FFT_LEN = 64
USUAL_WAVEFORM = core.waveform()


@dataclass(frozen=True)
class Wanted:
    """What is left as None is the recording's own, or else the usual."""

    waveform: str | core.waveform | None = None
    oversample: int | None = None
    fft_len: int | None = None
    rolloff: float | None = None

    def settle(self, recorded: core.waveform | None = None) -> core.waveform:
        base = self.waveform or recorded or USUAL_WAVEFORM
        if not isinstance(base, core.waveform):
            base = core.waveform(base)
            base = recorded if recorded and recorded.name() == base.name() else base
        return core.waveform(base.name(),
                             base.oversample() if self.oversample is None else self.oversample,
                             base.fft_len() if self.fft_len is None else self.fft_len,
                             base.rolloff() if self.rolloff is None else self.rolloff)


def waveform_to_send(waveform: str | core.waveform, oversample: int | None, fft_len: int,
                     rolloff: float | None = None) -> core.waveform:
    """The usual `fft_len` is a default, and so gives way to a waveform's own."""
    return Wanted(waveform, oversample, None if fft_len == USUAL_FFT_LEN else fft_len,
                  rolloff).settle()


def describe(form: core.waveform) -> dict[str, Any]:
    """For JSON, by the names of Wanted's fields. Plain OFDM has only its fft_len."""
    own: dict[str, Any] = ({"fft_len": form.fft_len()} if form.is_ofdm()
                           else {"rolloff": form.rolloff()})
    if form.oversample() == 1:
        return own
    return {"waveform": form.name(), "oversample": form.oversample(), **own}


def flags_for(form: core.waveform) -> str:
    return " ".join(f"--{key.replace('_', '-')} {value}" for key, value in {
        "waveform": form.name(), "oversample": form.oversample(), **describe(form)}.items())


def delay_allowed(form: core.waveform) -> int:
    """The samples by which one antenna may lag another: OFDM's prefix, or three symbols."""
    return form.oversample() * (form.fft_len() // 4 if form.is_ofdm() else 3)
