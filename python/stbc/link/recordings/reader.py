# SPDX-License-Identifier: GPL-3.0-or-later
"""Settles how a set of recordings is to be read: their antennas, rate and alignment."""

import itertools
import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...files import streams
from ...files.reading import say_read
from .. import diagnosis
from ..diagnosis import Excerpt, Reading, Samples
from ..medium import MOST_ANTENNAS, USUAL_RATE
from ..waveforms import Wanted
from . import meta_sink
from .resampling import Resampling
from .track import SAMPLE_BYTES, Track, are_one_rate, line_up, span

# Excerpts are up to 16 windows spread over a file. Each is longer than the longest frame,
# unless resampling would make that more than the most that is read.
_WINDOWS, _WINDOW_SAMPLES, _MOST_SAMPLES = 16, 1 << 16, 1 << 21
# What radios' tools write.
_COMMON_DATATYPES = ("cf32_le", "ci16_le", "ci8", "cu8", "cf64_le", "ci32_le", "cu16_le",
                     "ci16_be", "cf32_be")


def _held(channels: int) -> str:
    return ("one antenna" if channels == 1 else
            f"{('two', 'three', 'four')[channels - 2]} antennas, interleaved")


def _window(resampling: Resampling) -> int:
    return min(int(_WINDOW_SAMPLES / resampling.ratio), _MOST_SAMPLES)


def _excerpts(tracks: Sequence[Track], resampling: Resampling) -> list[Excerpt]:
    length = min(track.length for track in tracks)
    window = _window(resampling)
    step = max(length // min(_WINDOWS, _MOST_SAMPLES // window), window)
    return [[resampling.apply(antenna) for track in tracks
             for antenna in track.read(start, min(window, length - start))]
            for start in range(0, length, step)]


class Reader:
    """Takes open tracks. The other arguments are as those of Recordings and its source()."""

    def __init__(self, tracks: list[Track], antennas: int | None, wanted: Wanted,
                 swap_iq: bool, rate: float | None, iq_rate: float | None, trim: bool) -> None:
        self.tracks, self._swap_iq, self.trim = tracks, swap_iq, trim
        self.lined_up = False
        self.waveform = wanted.settle(tracks[0].waveform)
        self._layout_is_open = len(tracks) == 1 and tracks[0].raw
        self._check_tracks()
        self.rate, self.resampling = rate or USUAL_RATE, Resampling()
        self._choose_rate(rate, iq_rate)
        self._choose_antennas(antennas)
        self._as_given = self.tracks
        if not trim:
            self._require_equal_lengths()
        if all(track.extents is not None for track in self.tracks):
            self._line_up()
        for track in self._as_given:
            length = "a stream of" if track.extents is None else track.length
            rate = iq_rate or track.rate
            say_read(track.name, f"{_held(track.channels)}: {length} {track.datatype} samples"
                     + (f" at {rate:.9g} a second" if rate else ""))

    @property
    def antennas(self) -> int:
        return sum(track.channels for track in self.tracks)

    def excerpts(self) -> list[Excerpt]:
        return _excerpts(self.tracks, self.resampling)

    def other_readings(self) -> Iterator[Reading]:
        first = self._as_given[0]
        for datatype in _COMMON_DATATYPES:
            layouts = range(1, 1 + (MOST_ANTENNAS if datatype == first.datatype else 2))
            for channels in layouts if self._layout_is_open else (first.channels,):
                findings = []
                if datatype != first.datatype:
                    findings.append(f"the samples are of type {datatype}, not {first.datatype}: "
                                    f"add --datatype {datatype}")
                if channels != first.channels:
                    findings.append(f"{first.name} holds {_held(channels)}: add --n-rx {channels}")
                if findings:
                    tracks = [replace(track, datatype=datatype, channels=channels)
                              for track in self._as_given]
                    yield Reading("; ".join(findings), _excerpts(tracks, self.resampling))
                if datatype == first.datatype and channels <= max(first.channels, 2) and all(
                        t.raw and t.extents for t in self._as_given):
                    yield from self._readings_behind_a_header(channels)

    def _readings_behind_a_header(self, channels: int) -> Iterator[Reading]:
        """Samples read a few bytes out can pass for another type, or for swapped I and Q."""
        size = SAMPLE_BYTES[self._as_given[0].datatype]
        for skip in range(1, size):
            tracks = [replace(track, channels=channels, extents=[(skip, max(track.size - skip, 0))])
                      for track in self._as_given]
            yield Reading(f"the samples follow a header of {skip} bytes, or that and a multiple of "
                          f"{size}: cut it off, or name the recording by its metadata",
                          _excerpts(tracks, self.resampling))

    def _hears(self, tracks: Sequence[Track], resampling: Resampling) -> bool:
        return diagnosis.clarity(_excerpts(tracks, resampling), self.waveform,
                                 self._swap_iq) is not None

    def _check_tracks(self) -> None:
        if self.antennas > MOST_ANTENNAS:
            raise ValueError(f"the recordings hold {self.antennas} antennas, not 1 to "
                             f"{MOST_ANTENNAS}")
        for a, b in itertools.combinations(self.tracks, 2):
            if (streams.STANDARD not in (a.path, b.path) and a.extents == b.extents
                    and a.path.samefile(b.path)):
                if a.extents is None:
                    raise ValueError(f"two antennas cannot be read from the pipe {a.path}")
                warnings.warn(f"two antennas are read from {a.path}, which is no better than one")
        for track in self.tracks:
            if meta_sink.is_header(track.head):
                raise ValueError(f"{track.name} is from file_meta_sink, which can be read only "
                                 "from a regular file")

    def _choose_rate(self, rate: float | None, iq_rate: float | None) -> None:
        rates = [given for track in self.tracks if (given := iq_rate or track.rate)]
        if not rates:
            return
        recorded = rates[0]
        for own in rates:
            if not are_one_rate(recorded, own):
                raise ValueError(f"the recordings have different sample rates, {recorded:.9g} and "
                                 f"{own:.9g}; if one is wrong, give --iq-rate")
        told = bool(rate or iq_rate)
        try:
            resampling = Resampling(recorded, self.rate)
        except ValueError:
            if told and not self._hears(self.tracks, Resampling()):
                raise
            resampling = Resampling()
        # Metadata may hold a placeholder, and the link may not be at the usual rate. So the
        # likelier reading gives way if frames are heard only in the other.
        likelier, other = (resampling, Resampling()) if told else (Resampling(), resampling)
        gives_way = (resampling.needed and not self._hears(self.tracks, likelier)
                     and self._hears(self.tracks, other))
        self.resampling = other if gives_way else likelier
        if self.resampling.needed and not told:
            warnings.warn(f"the recording is at {recorded:.9g} samples a second and the link at "
                          f"{self.rate:.9g}, so it is resampled")
        elif not self.resampling.needed:
            if told and abs(recorded / self.rate - 1) > 1e-4:
                warnings.warn(f"the frames are at the recording's own rate, {recorded:.9g}, and "
                              f"not at {self.rate:.9g}, so it is not resampled")
            self.rate = recorded

    def _choose_antennas(self, antennas: int | None) -> None:
        """A raw stream on its own may hold one antenna, or several interleaved."""
        if self._layout_is_open and antennas in (None, *range(1, MOST_ANTENNAS + 1)):
            track, = self.tracks
            usual = antennas or (2 if track.path == streams.STANDARD else 1)
            likelier = [replace(track, channels=usual)]
            others = ([replace(track, channels=n)]
                      for n in range(1, MOST_ANTENNAS + 1) if n != usual)
            heard = None if antennas or self._hears(likelier, self.resampling) else next(
                (other for other in others if self._hears(other, self.resampling)), None)
            self.tracks = heard or likelier
            if antennas in (None, 2) and not heard and (halves := self._halves(track)):
                if antennas == 2 and not self._hears(likelier, self.resampling):
                    self.tracks = halves
                elif antennas is None:
                    warnings.warn(f"each half of {track.name} has the same frames, so it may hold "
                                  "one antenna after the other. --n-rx 2 reads it so, and --n-rx 1 "
                                  "as one antenna, as now")
        if antennas not in (None, self.antennas):
            raise ValueError(f"--n-rx is {antennas}, but the IQ files hold {self.antennas}")

    def _halves(self, track: Track) -> list[Track] | None:
        """If a frame lies at the same place in both, as when tofile saves (2, samples)."""
        if not track.size or track.extents is None or track.size % (2 * track.stride):
            return None
        half = track.length // 2
        halves = [replace(track, extents=track.extents_of(row * half, half),
                          name=f"{track.name}[{row}]") for row in range(2)]
        return halves if diagnosis.share_a_frame(_excerpts(halves, self.resampling), self.waveform,
                                                 self._swap_iq) else None

    def _require_equal_lengths(self) -> None:
        files = [track for track in self.tracks if track.extents is not None]
        found = ", ".join(f"{track.name} has {track.size / track.stride:.15g} samples"
                          for track in files)
        if any(track.size % track.stride for track in files):
            finding = diagnosis.explain(self.excerpts(), self.other_readings(), self.waveform,
                                        self._swap_iq)
            raise ValueError(f"a recording ends part-way through a sample: {found}. " + (
                f"It seems that {finding}" if finding else
                "Give --datatype if it is of another type, or --trim to read the whole samples"))
        if len({span(track) for track in files}) > 1 and len({t.length for t in files}) > 1:
            raise ValueError(f"the IQ files are of unequal length: {found}. --trim reads as far "
                             "as the shorter")

    def _line_up(self) -> None:
        given = self.tracks
        shortest = min(map(span, given)) if len({track.length for track in given}) > 1 else None
        self.tracks = line_up(given, [0] * len(given), shortest)
        if len(given) < 2:
            return
        self.lined_up = True
        first, *others = line_up(given, [0] * len(given))
        offsets = [0]
        for track in others:
            offsets.append(round(diagnosis.antenna_offset(
                self._stream(first), self._stream(track), self.waveform,
                self._swap_iq) / self.resampling.ratio))
            if offsets[-1]:
                warnings.warn(f"{diagnosis.describe_offset(offsets[-1], [first.name, track.name])}"
                              ". They have been lined up")
        if any(offsets):
            self.tracks = line_up(given, [max(offsets) - offset for offset in offsets])

    def _stream(self, track: Track) -> Iterator[Samples]:
        # A multiple of the ratio's denominator, so that no rounding builds up.
        unit = self.resampling.ratio.denominator
        step = math.ceil(_window(self.resampling) / unit) * unit
        for start in range(0, track.length, step):
            yield self.resampling.apply(track.read(start, step)[0])
