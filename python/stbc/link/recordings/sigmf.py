# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings, collections and archives, by version 1.2 of the specification."""

import json
import math
import os
import posixpath
import tarfile
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from ...files import streams
from ... import stbc_python as core
from ...files.atomic_file import write_atomically
from ...util import release
from .. import waveforms
from ..medium import MOST_ANTENNAS
from .track import Extent, Gap, Track, usual_datatype

DATA, META, COLLECTION, ARCHIVE = ".sigmf-data", ".sigmf-meta", ".sigmf-collection", ".sigmf"
_COMPRESSED = tuple(ARCHIVE + ending for ending in (".gz", ".xz", ".bz2", ".zip"))
_MAX_JSON_BYTES = 64 << 20


def is_sigmf(path: Path) -> bool:
    return path.suffix in (DATA, META, COLLECTION, ARCHIVE) or path.name.endswith(_COMPRESSED)


def pair(path: Path) -> list[Path]:
    return [path.with_suffix(DATA), path.with_suffix(META)]


class _Place(Protocol):
    """A folder, or the inside of an archive."""

    def describe(self, name: str) -> str:
        ...

    def text(self, name: str) -> bytes:
        ...

    def locate(self, name: str) -> tuple[Path, Extent | None]:
        """The file that holds it, and where in that. A pipe has no extent."""


class _Folder:
    def describe(self, name: str) -> str:
        return name

    def text(self, name: str) -> bytes:
        return streams.read_up_to(Path(name), _MAX_JSON_BYTES)

    def locate(self, name: str) -> tuple[Path, Extent | None]:
        path = Path(name)
        size = path.stat().st_size
        if path.is_dir():
            raise ValueError(f"its dataset {path} is a folder")
        return path, (0, size) if path.is_file() else None


class _Archive:
    """Its members are read where they lie. Nothing is unpacked."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with open(path, "rb") as file:
            try:
                with tarfile.open(fileobj=file, mode="r:") as archive:
                    self.members = {posixpath.normpath(m.name): (m.offset_data, m.size)
                                    for m in archive if m.isfile() and not m.issparse()}
            except (tarfile.TarError, ValueError, OverflowError, OSError, MemoryError,
                    RecursionError) as error:
                raise ValueError(f"{path} is not a whole, uncompressed tar file, as a SigMF "
                                 f"archive must be: {error}") from None

    def describe(self, name: str) -> str:
        return f"{self._path}: {name}"

    def text(self, name: str) -> bytes:
        offset, size = self._extent(name)
        streams.require_within(size, _MAX_JSON_BYTES)
        with open(self._path, "rb") as file:
            file.seek(offset)
            return file.read(size)

    def locate(self, name: str) -> tuple[Path, Extent | None]:
        return self._path, self._extent(name)

    def _extent(self, name: str) -> Extent:
        offset, size = self.members.get(posixpath.normpath(name), (0, -1))
        if not 0 <= size <= self._path.stat().st_size - offset:
            raise ValueError(f"the archive lacks {name}")
        return offset, size


def read(path: Path, datatype: str | None) -> list[Track]:
    if path.name.endswith(_COMPRESSED):
        raise ValueError(f"{path} is compressed; unpack it first")
    if path.suffix == COLLECTION:
        return _collection(_Folder(), str(path), datatype, [])
    if path.suffix != ARCHIVE:
        return [_recording(_Folder(), str(path.with_suffix(META)), datatype)]
    archive = _Archive(path)
    # macOS adds a member named ._NAME beside each file.
    names = [name for name in sorted(archive.members)
             if not posixpath.basename(name).startswith("._")]
    metas = [name for name in names if name.endswith(META)]
    for name in names:
        if name.endswith(COLLECTION):
            return _collection(archive, name, datatype, metas)
    if not 1 <= len(metas) <= MOST_ANTENNAS:
        raise ValueError(f"{path} holds {len(metas)} recordings; unpack it with tar, and name "
                         f"1 to {MOST_ANTENNAS}")
    return [_recording(archive, name, datatype) for name in metas]


def _object(place: _Place, name: str) -> dict[str, Any]:
    text = place.text(name)
    try:
        value: dict[str, Any] = _checked(json.loads(text), dict, "its top level")
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    return value


def _checked(value: Any, kind: type[Any], what: str) -> Any:
    if not isinstance(value, kind):
        names: dict[Any, str] = {dict: "an object", list: "an array", str: "a string"}
        raise ValueError(f"{what} is missing, or is not {names[kind]}")
    return value


def _number(fields: dict[str, Any], key: str, usual: int = 0) -> float:
    """Some programs write numbers as strings, or null for none."""
    value = usual if fields.get(key) is None else fields[key]
    try:
        number: float = value if isinstance(value, int) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number < 2**64:
        raise ValueError(f"{key} must be a number from 0 to 2^64")
    return number


def _count(fields: dict[str, Any], key: str, usual: int = 0) -> int:
    number = _number(fields, key, usual)
    if number != int(number):
        raise ValueError(f"{key} must be a whole number, not {number}")
    return int(number)


def _beside(name: str, other: Any, what: str, below_too: bool = False) -> str:
    """Metadata may never lead out of its own folder."""
    parts = _checked(other, str, what).removeprefix("./").split("/")
    if "\0" in other or len(parts) > 1 and not below_too or {"", ".", "..", "-"} & {*parts}:
        raise ValueError(f"{what} must be the name of a file in the same folder"
                         + ", or in one below it" * below_too)
    return posixpath.join(posixpath.dirname(name), *parts)


def _collection(place: _Place, name: str, datatype: str | None, metas: list[str]) -> list[Track]:
    """In an archive its recordings, `metas`, may each be in a folder of their own."""
    try:
        top = _checked(_object(place, name).get("collection"), dict, "'collection'")
        members = []
        for stream in _checked(top.get("core:streams"), list, "core:streams"):
            base = (stream[0] if isinstance(stream, list) and stream
                    else _checked(stream, dict, "a stream").get("name"))
            stem = _beside(name, base, "a stream's name", True).removesuffix(META)
            own = posixpath.basename(stem) + META
            # Unpacking an archive leaves each recording in a folder of its own name.
            found = [meta for meta in (stem + META, f"{stem}/{own}")
                     if meta in metas or (not metas and os.path.exists(meta))]
            members.append([*found, *(meta for meta in metas if posixpath.basename(meta) == own),
                            stem + META][0])
        if not 1 <= len(members) <= MOST_ANTENNAS:
            raise ValueError(f"it has {len(members)} streams; name 1 to {MOST_ANTENNAS} of its "
                             "recordings")
    except ValueError as error:
        raise ValueError(f"{place.describe(name)} is not a SigMF collection that the link can "
                         f"read: {error}") from None
    return [_recording(place, member, datatype) for member in members]


def _waveform(top: dict[str, Any]) -> core.waveform:
    fft_len, oversample = _count(top, "stbc:fft_len"), _count(top, "stbc:oversample")
    if fft_len not in (0, 64, 128):
        raise ValueError(f"stbc:fft_len is {fft_len}, not 64 or 128")
    name = _checked(top.get("stbc:waveform", "ofdm"), str, "stbc:waveform")
    if name not in core.waveform.names() or oversample >= 2**31:
        raise ValueError(f"the waveform {name!r:.40} at an oversampling of {oversample} is unknown")
    return waveforms.Wanted(name, oversample or None, fft_len or None,
                            float(_number(top, "stbc:rolloff")) or None).settle()


def _recording(place: _Place, name: str, datatype: str | None) -> Track:
    try:
        meta = _object(place, name)
        top = _checked(meta.get("global"), dict, "'global'")
        datatype = datatype or usual_datatype(
            _checked(top.get("core:datatype"), str, "core:datatype"))
        channels = _count(top, "core:num_channels", 1)
        if not 1 <= channels <= MOST_ANTENNAS:
            raise ValueError(f"it has {channels} channels, not 1 to {MOST_ANTENNAS}")
        rate = float(_number(top, "core:sample_rate"))
        captures = [_checked(capture, dict, "a capture")
                    for capture in _checked(meta.get("captures") or [], list, "'captures'")]
        path, whole = place.locate(_beside(name, top["core:dataset"], "core:dataset")
                                   if top.get("core:dataset") else name.removesuffix(META) + DATA)
        track = Track(path, datatype, None, channels, rate=rate or None, waveform=_waveform(top),
                      name=place.describe(name), freq=_carrier(captures))
        return _divide(track, whole, top, captures)
    except ValueError as error:
        raise ValueError(f"{place.describe(name)} is not SigMF metadata that the link can read: "
                         f"{error}") from None


def _carrier(captures: list[dict[str, Any]]) -> float | None:
    """Decoding does not need it, so one that makes no sense is passed over."""
    try:
        return _number(captures[0], "core:frequency") or None
    except (IndexError, ValueError):
        return None


def _divide(track: Track, whole: Extent | None, top: dict[str, Any],
            captures: list[dict[str, Any]]) -> Track:
    """Finds the samples between the headers, and the gaps between the captures."""
    starts = [_count(capture, "core:sample_start") for capture in captures]
    if starts != sorted(starts):
        raise ValueError("its captures are not in order")
    # Programs differ on whether a capture's start counts from core:offset.
    if starts and starts[0] >= (origin := _count(top, "core:offset")):
        starts = [start - origin for start in starts]
    headers = [_count(capture, "core:header_bytes") for capture in captures]
    trailer = _count(top, "core:trailing_bytes")
    gaps = _gaps(starts, captures)
    if whole is None:
        if trailer or any(headers):
            raise ValueError("a dataset with headers must be a regular file")
        return replace(track, gaps=gaps)

    at, end = whole[0], whole[0] + whole[1] - trailer
    if end < at + (headers[0] if starts[:1] == [0] else 0):
        raise ValueError(f"its header and trailing bytes are more than the dataset's {whole[1]}")
    extents, done = [], 0
    for start, header in zip(starts, headers):
        if header:
            size = min((start - done) * track.stride, end - at)
            extents.append((at, size))
            at, done = min(at + size + header, end), start
    track = replace(track, extents=[*extents, (at, end - at)])
    return replace(track, gaps=[gap for gap in gaps if gap.before < track.length])


def _gaps(starts: list[int], captures: list[dict[str, Any]]) -> list[Gap]:
    """A capture with no core:global_index follows on from the one before."""
    gaps: dict[int, Gap] = {}
    ahead = None
    for start, capture in zip(starts, captures):
        now = _count(capture, "core:global_index", start + (ahead or 0)) - start
        if ahead is not None and now != ahead and start > 0:
            gaps[start] = Gap(start, max(now - ahead, 0))
        ahead = now
    return list(gaps.values())


def write_meta(path: Path, track: Track, frequency: float, frame_version: int | None) -> None:
    frames = {"frame_version": frame_version} if frame_version else {}
    frames |= waveforms.describe(track.waveform or waveforms.USUAL_WAVEFORM)
    write_atomically(path, json.dumps({
        "global": {
            "core:datatype": track.datatype, "core:version": "1.0.0",
            "core:sample_rate": track.rate, "core:num_channels": track.channels,
            "core:recorder": f"gr-stbc {release.VERSION}, commit {release.COMMIT}",
            "core:extensions": [{"name": "stbc", "version": "1.1.0", "optional": True}],
            **{f"stbc:{key}": value for key, value in frames.items()}},
        "captures": [{"core:sample_start": 0, "core:frequency": frequency}],
        "annotations": []}, indent=1) + "\n")
