# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever a file holds, its parser gives a sound result or a ValueError.

conftest.py seeds these and keeps them short. scripts/fuzz runs them for longer.
"""

import copy
import functools
import io
import json
import struct
import tarfile
import zlib
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio import blocks, gr, stbc
from gnuradio.stbc.figures import plots
from gnuradio.stbc.figures.curves import curves_of
from gnuradio.stbc.figures.drawing import draw_curves
from gnuradio.stbc.files.own_curves import load_own_curves
from gnuradio.stbc.link import Recordings, transfer
from gnuradio.stbc.link.recordings.track import Gap, Track, line_up
from gnuradio.stbc.sweep.scheme import Scheme
from gnuradio.stbc.sweep.results_file import as_text, load_results
from gnuradio.stbc.sweep.runner import Sweep
from gnuradio.stbc.sweep.settings import Settings
from gnuradio.stbc.sweep.store import Store
from gnuradio.stbc.sweep.team import Threads
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support import RELEASED, run_block

pytestmark = pytest.mark.filterwarnings("ignore")
SLOW = settings(max_examples=max(settings().max_examples // 8, 1))

ANY_TEXT = st.text(st.characters(blacklist_categories=()), max_size=12)
NUMBERS = st.one_of(st.integers(-2, 300), st.floats(), st.integers(),
                    st.sampled_from([2**63, 2**64, 10**30, 10**400, 1e308, 1e-320]))
JSON = st.recursive(st.one_of(NUMBERS, NUMBERS, st.none(), st.booleans(), ANY_TEXT),
                    lambda inner: st.lists(inner, max_size=3)
                    | st.dictionaries(ANY_TEXT, inner, max_size=2), max_leaves=4)


@st.composite
def damaged(draw, original):
    """The bytes, with a few runs overwritten, cut or put in."""
    data = bytearray(original)
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(data)))
        patch = draw(st.binary(max_size=8) | st.sampled_from([b"\xff" * 8, b"\x7f\xf0", b"9" * 30]))
        data[at:at + draw(st.sampled_from([len(patch), len(patch), 0, 5, len(data)]))] = patch
    return bytes(data)


def places(value):
    for key in (value if isinstance(value, dict) else range(len(value))):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@st.composite
def altered(draw, original):
    """The JSON, with a few values replaced or removed."""
    value = copy.deepcopy(original)
    for _ in range(draw(st.integers(1, 3))):
        if everywhere := list(places(value)):
            holder, key = everywhere[draw(st.integers(0, len(everywhere) - 1))]
            if draw(st.integers(0, 4)):
                holder[key] = draw(JSON)
            else:
                del holder[key]
    return json.dumps(value).encode()


def written(name, data):
    Path(name).write_bytes(data)
    return Path(name)


WORDS = [*"0123456789.,;+-eij()[]\"# \t\n\n\n\r|*\u2212\u0663",
         "nan", "inf", "I,Q", "label", "1e999"]
POINT_TEXT = st.builds(str.encode, st.lists(st.sampled_from(WORDS)).map("".join),
                       st.sampled_from(["utf-8", "utf-16"]))


@given(st.binary() | POINT_TEXT | damaged((RELEASED / "points.csv").read_bytes()))
def test_points_files(data):
    try:
        points = stbc.load_points(written("points", data))
    except ValueError as error:
        assert str(error).startswith("points: ") and str(error).isprintable()
        return
    assert np.isfinite(points).all() and len(set(points)) == len(points) in 2 ** np.arange(1, 9)


@given(st.lists(st.complex_numbers(allow_nan=False, allow_infinity=False), min_size=4, max_size=4,
                unique=True))
def test_saved_points_come_back(points):
    stbc.save_points("points", points)
    assert stbc.load_points("points") == points


TABLES = [b"freq,Pin,Pout_dBm,phase\n9,-20,0,0\n9,-10,9.9,1\n9,0,16,5\n9,5,17,9\n",
          b",h11_re,h11_im,h12\n0,1,.5,2j\n1,-1,0,1\n", b"a,,b,\nX,Y,X,Y\n0,.5,1,<1e-3\n2,0,3,1%\n"]


@given(st.sampled_from(TABLES).flatmap(damaged),
       st.sampled_from(["", ":sweep=all", ":x=2", ":1=9"]))
def test_tables(data, picks):
    name = f"{written('table.csv', data)}{picks}"
    with suppress(ValueError):
        assert np.isfinite(stbc.load_amplifier(name).response(np.linspace(0, 3))).all()
    with suppress(ValueError):
        assert np.isfinite(stbc.load_channels(name)).all()
    with suppress(ValueError):
        for line in load_own_curves(Path(name), "snr_db", "ber", True):
            assert all(0 < y <= 1 for _, y in line.places + line.ceilings)


def npy(descr="'<c8'", order="False", shape="(3, 2, 2)"):
    header = f"{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}}}\n".encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + np.ones(12, "c8").tobytes()


@given(st.one_of(damaged(npy()), st.builds(
    npy, st.sampled_from(["'<c8'", "'>f2'", "'<i8'", "'|O'", "'<U9'", "[('a', '<f4')]", "'<f16'"]),
    st.sampled_from(["False", "True", "[]"]),
    st.lists(st.integers(-1, 4) | NUMBERS, max_size=4).map(lambda shape: repr(tuple(shape))))))
@example(npy(shape=f"({10**30},)"))
@example(npy(shape="(1e30,)"))
@example(npy(shape="(" * 4000))
def test_npy_files(data):
    with suppress(ValueError):
        array = stbc.load_array(written("x.npy", data))
        assert array.dtype.kind in "iufc" and array.nbytes <= len(data)
        with suppress(ValueError):
            stbc.rayleigh_channel(10, matrices=array)
        stbc.code(array, "qam4")


def check_recording(name):
    """What it plays is as long as it says, and it is never longer than the file."""
    try:
        source = Recordings(name, trim=True).source()
    except (ValueError, OSError):
        return
    with closing(source):
        lengths = {len(sink.data()) for sink in run_block(source, [], [("c", 1)] * source.antennas)}
        source.check()
    assert len(lengths) == 1 and lengths.pop() <= 2000


META = {"global": {"core:datatype": "ci16_le", "core:num_channels": 2, "core:sample_rate": 1e6,
                   "core:dataset": "x.sigmf-data", "core:trailing_bytes": 4, "core:offset": 0,
                   "stbc:fft_len": 64},
        "captures": [{"core:sample_start": start, "core:global_index": 2 * start,
                      "core:header_bytes": 2} for start in (0, 20, 50)]}
META_TEXT = json.dumps(META).encode()


@given(altered(META) | damaged(META_TEXT))
@example(META_TEXT.replace(b'channels": 2', b'channels": 1e999'))
@example(b"[" * 100000)
def test_sigmf_metadata(data):
    written("x.sigmf-data", bytes(810))
    check_recording(written("x.sigmf-meta", data))


def archive():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as tar:
        for name, data in (("x/x.sigmf-meta", META_TEXT), ("x/x.sigmf-data", bytes(810))):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()[:3072]


@given(altered({"collection": {"core:streams": [{"name": "x"}]}}), damaged(archive()))
def test_sigmf_collections_and_archives(collection, packed):
    written("x.sigmf-data", bytes(810)), written("x.sigmf-meta", META_TEXT)
    check_recording(written("x.sigmf-collection", collection))
    check_recording(written("x.sigmf", packed))


@functools.cache
def from_meta_sink():
    graph, sink = gr.top_block(), blocks.file_meta_sink(8, "sunk", max_segment_size=4)
    graph.connect(blocks.vector_source_c([1] * 10), sink)
    graph.run()
    sink.close()
    return Path("sunk").read_bytes()


@given(st.data())
def test_file_meta_sink_headers(data):
    content = data.draw(damaged(from_meta_sink()))
    check_recording(written("inline", content))
    written("detached", bytes(80)), written("detached.hdr", content)
    check_recording("detached")


@given(st.lists(st.tuples(st.sets(st.integers(0, 30), min_size=1), st.integers(0, 9)), min_size=2,
                max_size=2))
def test_lining_up_agrees_with_a_sample_by_sample_account(plans):
    tracks, held = [], []
    for moments, delay in plans:
        moments = np.array(sorted(moments)) - min(moments)
        gaps = [Gap(i + 1, int(step) - 1) for i, step in enumerate(np.diff(moments)) if step > 1]
        tracks.append(Track(Path(), "ci8", [(0, 2 * len(moments))], gaps=gaps))
        held.append({moment + delay: 2 * i for i, moment in enumerate(moments)})
    for track, offsets in zip(line_up(tracks, [delay for _, delay in plans]), held):
        assert [-1 if first < 0 else first + i for first, size in track.extents
                for i in range(0, size, 2)] == [
            offsets.get(m, -1) for m in sorted({*held[0], *held[1]})]


@given(st.binary(max_size=60), st.integers(1, 9), st.data())
def test_file_pieces(content, piece, data):
    pdus = list(transfer.pieces(content, piece))
    chosen = data.draw(st.lists(st.integers(0, len(pdus) - 1), min_size=1))
    Path("out").unlink(missing_ok=True)
    assembler = transfer.Assembler(Path("out"))
    for number in chosen:
        assembler.take(pdus[number])
    expected = bytes(byte * (i // piece in chosen) for i, byte in enumerate(content))
    assert assembler.close() == (len(set(chosen)) == len(pdus))
    assert Path("out").read_bytes() == expected
    assert {i for first, last in assembler.missing() for i in range(first, last + 1)} == {
        i for i in range(len(content)) if i // piece not in chosen}

    Path("out").unlink()
    assembler = transfer.Assembler(Path("out"))
    with suppress(ValueError):
        for pdu in pdus:
            assembler.take(data.draw(damaged(pdu)))
    if assembler.close():
        assert zlib.crc32(Path("out").read_bytes()) == zlib.crc32(content)


RESULTS = json.loads((RELEASED / "done.json").read_text())
RESULTS["parameters"]["backend"] = stbc.backend()
RICHER = {**RESULTS, "points": RESULTS["points"][::3], "seconds": [1, 1], "parameters": {
    **RESULTS["parameters"], "fading": {"doppler": 0.1, "matrices_sha256": "abc"},
    "schemes": [{"code": "rgy", "constellation": "qam4", "r": [1, 0]}]}}
RICHER["parameters"]["clip"] = 8
RICHER["points"][1] = {
    **RICHER["points"][1], "fec": "1/2", "fec_length": 648, "clusters": 9, "blocks": 18,
    "block_errors": 12, "weighted_block_errors": 12, "weighted_block_squares": 22,
    "bler": 0.67, "bler_low": 0.3, "bler_high": 0.9}


def results_in(data):
    with suppress(ValueError):
        return load_results(written("results.json", data))


@given(altered(RESULTS) | altered(RICHER) | damaged(json.dumps(RICHER).encode()))
@example(json.dumps(RESULTS).replace('"fading": {}', '"fading": null').encode())
def test_result_files_are_read_and_resumed(data):
    if results := results_in(data):
        curves_of([results, RESULTS])
        schemes = [Scheme.find(code, "qam4") for code in ("rgy", "golden")]
        with closing(Store(Path("results.json"))) as store, closing(Threads(1)) as team:
            try:
                sweep = Sweep(Settings(schemes, [10.0, 14.0], seed=9), team, store)
            except ValueError as error:
                assert "left as it is" in str(error)
                assert results["parameters"] != RESULTS["parameters"] or "its points" in str(error)
                return
            sweep.run(SimpleNamespace(working=lambda *_: None, finished=lambda *_: None))
        as_text(sweep.results(), as_csv=True).encode()


def test_the_file_that_is_altered_is_sound():
    read = results_in(json.dumps(RICHER).encode())
    assert read["parameters"] == RICHER["parameters"]
    assert all(now.items() > then.items() for now, then in zip(read["points"], RICHER["points"]))


@SLOW
@given(altered(RICHER), ANY_TEXT | st.text("$\\_{}^<&a"))
def test_result_files_are_drawn(data, name):
    if curves := curves_of([results_in(data) or RICHER]):
        curves[0].label += name
        figure = plots.new_figure(3, 3)
        draw_curves(figure.subplots(), curves)
        plots.save(figure, Path("plot.svg"))
        ElementTree.parse("plot.svg")
