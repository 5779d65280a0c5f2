# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as people have them. Each is made here with NumPy, tar or GNU Radio's own sink."""

import json
import sys
import tarfile
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, stbc
from gnuradio.stbc.link import Recordings, receive, send_file, send_pattern

from support import DATA, FULL, gaussian, run_block

CODE = stbc.code("rgy", "grid-apsk16")
FRAME = 3200  # samples
DATATYPES = [f"c{kind}{order}" for kind in ("f32", "f64", "i16", "i32", "u16", "u32")
             for order in ("_le", "_be")] + ["ci8", "cu8"]


def recorded(send):
    """What two antennas hear of a transmission, at about 45 dB."""
    send(Recordings(["a", "b"]))
    x = np.array([np.fromfile(name, "c8") for name in "ab"])
    noise = gaussian(np.random.default_rng(1), *x.shape)
    return (np.array([[0.8, 0.2j], [0.1, 0.7]]) @ x + 7e-4 * noise).astype("c8")


@pytest.fixture
def air():
    return recorded(lambda medium: send_file(medium, DATA, CODE))


def stored(samples, datatype="cf32_le"):
    """The bytes of one antenna, or of two interleaved."""
    parts = np.ascontiguousarray(samples.T, complex).view(float)
    bits = int(datatype[2:].split("_")[0])
    if datatype[1] != "f":
        half = 2 ** (bits - 1)
        parts = np.clip(np.round(parts * (half - 1)), -half, half - 1) + half * (datatype[1] == "u")
    return parts.astype(f"{'>' if 'be' in datatype else '<'}{datatype[1]}{bits // 8}").tobytes()


def raw(antennas, datatype="cf32_le"):
    for name, samples in zip("ab", antennas):
        Path(name).write_bytes(stored(samples, datatype))
    return ["a", "b"]


def sigmf(name, samples, datatype="cf32_le", captures=({"sample_start": 0},), **fields):
    def core(entries):
        return {f"core:{key}": value for key, value in entries.items()}

    Path(f"{name}.sigmf-data").write_bytes(stored(samples, datatype))
    Path(f"{name}.sigmf-meta").write_text(json.dumps({
        "global": core({"datatype": datatype, "version": "1.2.0", "num_channels": samples.ndim,
                        **fields}),
        "captures": list(map(core, captures)), "annotations": []}))
    return f"{name}.sigmf-meta"


def whole(paths, **options):
    got = receive(Recordings(paths, **options), "out.bin")
    assert not got.problems and Path("out.bin").read_bytes() == DATA
    assert [got.stats[key] for key in ("frames_ok", "frames_lost", "bad_headers")] == [40, 0, 0]
    return got.stats


def played(medium):
    source = medium.source()
    return np.array([s.data() for s in run_block(source, [], [("c", 1)] * source.antennas)])


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_complex_type_is_read_and_written(air, datatype):
    step = 1 / 127 if "8" in datatype else 1 / 32767
    for medium in (Recordings(raw(air, datatype), datatype=datatype),
                   Recordings(sigmf("x", air, datatype))):
        assert np.abs(played(medium) - air).max() < 0.75 * step
    whole("x.sigmf-data")

    samples = np.array([[1.05 - 1.05j, 1 - 1j, 0.25, 3e38 - 3e38j], [0, -0.5j, 2, -1.001]], "c8")
    sink = Recordings("y.sigmf-data", datatype=datatype).sink()
    run_block(sink, samples, [])
    assert Path("y.sigmf-data").read_bytes() == stored(samples, datatype)


def test_integer_output_saturates_and_nan_is_zero():
    sink = Recordings(["a", "b"], datatype="sc16").sink()
    run_block(sink, np.array([[1.05 - 1.05j, complex(np.nan, np.inf)]] * 2, "c8"), [])
    assert np.fromfile("a", "<i2").tolist() == [32767, -32768, 0, 32767]


def test_a_dataset_of_another_name_with_headers_and_a_trailer(air):
    starts = [0, 5000, 70001]
    sigmf("x", air, "ci16_le", [{"sample_start": s, "header_bytes": 7} for s in starts],
          dataset="capture 1.dat", trailing_bytes=5)
    Path("x.sigmf-data").unlink()
    parts = np.split(air, starts[1:], 1)
    Path("capture 1.dat").write_bytes(
        b"".join(b"HEADER!" + stored(part, "ci16_le") for part in parts) + b"TRAIL")
    assert np.abs(played(Recordings("x.sigmf-meta")) - air).max() < 3e-5
    assert whole("x.sigmf-meta")["overflows"] == 0
    with pytest.raises(ValueError, match="same file"):
        receive(Recordings("x.sigmf-meta"), "capture 1.dat")


@pytest.mark.system
@pytest.mark.parametrize("streams", [[{"name": "b", "hash": ""}, {"name": "a", "hash": ""}],
                                     [["b", ""], ["a", ""]]])
def test_collections_and_archives(air, streams):
    sigmf("b", air[0]), sigmf("a", air[1]), sigmf("both", air)
    Path("set.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": streams}}))
    assert np.array_equal(played(Recordings("set.sigmf-collection")), air)
    for names, more, order in ((["both"], [], 1), ("ab", [], -1), ("ab", ["set"], 1)):
        with tarfile.open("x.sigmf", "w", format=tarfile.PAX_FORMAT) as archive:
            for name in names:
                for part in (f"{name}.sigmf-data", f"{name}.sigmf-meta"):
                    archive.add(part, f"{name}/{part}")
            for name in more:
                archive.add(f"{name}.sigmf-collection")
        assert np.array_equal(played(Recordings("x.sigmf")), air[::order])
    whole("x.sigmf")


@pytest.mark.parametrize("streams", [["day/x", "./day/y.sigmf-meta"], ["x", "y"], ["../x", "y"]])
def test_a_collection_may_name_streams_in_folders_below_it(air, streams):
    for name, samples in zip("xy", air):
        folder = Path("day" if "day" in streams[0] else name)
        folder.mkdir(exist_ok=True)
        sigmf(folder / name, samples)
    Path("set.sigmf-collection").write_text(json.dumps(
        {"collection": {"core:streams": [{"name": name} for name in streams]}}))
    if ".." in streams[0]:
        with pytest.raises(ValueError, match="same folder, or in one below"):
            played(Recordings("set.sigmf-collection"))
    else:
        assert np.array_equal(played(Recordings("set.sigmf-collection")), air)


@pytest.mark.system
def test_an_array_is_read_by_its_own_header(air):
    air = air[:, :5000]
    parts = np.round(np.stack([air.real, air.imag], -1) * 32767).astype("i2")
    for array in (air, air.T, air.T.copy(), air.astype(">c16")[None], parts, air[0]):
        np.save("x.npy", array)
        assert np.allclose(played(Recordings("x.npy")), air[:1 if array.ndim == 1 else 2],
                           atol=3e-5)
    for array, cause in ((air.real, "save it as complex"), (np.asfortranarray(parts), "complex"),
                         (air[[0, 1, 0, 1, 0]], r"axes \(5, 5000\)")):
        np.save("x.npy", array)
        with pytest.raises(ValueError, match=cause):
            played(Recordings("x.npy"))
    np.savez("x.npz", air)
    with pytest.raises(ValueError, match="numpy.save"):
        played(Recordings("x.npz"))


def test_one_antenna_after_the_other_in_a_raw_file_is_noticed(air):
    air.tofile("both")
    with pytest.warns(UserWarning, match="one antenna after the other. --n-rx 2"):
        assert Recordings("both").source().antennas == 1
    got = receive(Recordings("both"), "out.bin", antennas=2)
    assert got.stats["frames_ok"] == 40 and Path("out.bin").read_bytes() == DATA


def check_gap(paths, **options):
    """Samples 33,000 to 38,999 are missing."""
    got = receive(Recordings(paths, **options), "out.bin")
    assert got.file.missing == [(15000, 19499)]
    assert [got.stats[key] for key in ("overflows", "frames_bad", "frames_lost")] == [1, 0, 3]


@pytest.mark.parametrize("offset", [0, 500])
def test_a_leap_in_the_global_index_is_an_overflow(air, offset):
    captures = [{"sample_start": start + offset, "global_index": index + 77}
                for start, index in ((0, 0), (9000, 9000), (33000, 39000), (50000, 56000))]
    check_gap(sigmf("x", np.delete(air, np.s_[33000:39000], 1), captures=captures, offset=offset))


def test_a_gap_in_one_file_does_not_put_the_other_out_of_step(air):
    paths = [sigmf("a", air[0]), sigmf("b", np.delete(air[1], np.s_[33000:39000]), captures=[
        {"sample_start": 0}, {"sample_start": 33000, "global_index": 39000}])]
    air[1, 33000:39000] = 0
    assert np.array_equal(played(Recordings(paths)), air)
    stats = receive(Recordings(paths)).stats
    assert (stats["overflows"], stats["frames_ok"] + stats["frames_lost"]) == (2, 40)


def meta_sink(name, samples, datatype="cf32_le", detached=False, tags=(), rate=1e6, relative=1,
              segment=10000):
    data = np.frombuffer(stored(samples, datatype), "u1")
    size = len(data) // samples.shape[-1]
    kind = blocks.GR_FILE_FLOAT if datatype == "cf32_le" else blocks.GR_FILE_SHORT
    extra = pmt.dict_add(pmt.make_dict(), pmt.intern("note"), pmt.intern("bytes strt"))
    sink = blocks.file_meta_sink(size, name, rate, relative, kind, True, segment, extra, detached)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b(data.tolist(), False, size, [
        gr.tag_utils.python_to_tag((at, pmt.intern(key), value, pmt.PMT_F))
        for at, key, value in tags]), sink)
    graph.run()
    sink.close()
    return name


def moment(at, samples):
    return at, "rx_time", pmt.make_tuple(pmt.from_uint64(1_800_000_000),
                                         pmt.from_double(0.25 + samples / 1e6))


@pytest.mark.system
@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize("datatype", ["cf32_le", "ci16_le"])
def test_file_meta_sink(air, datatype, detached):
    tags = [moment(0, 0), (12345, "rx_freq", pmt.from_double(9e8))]
    paths = [meta_sink(name, x, datatype, detached, tags) for name, x in zip("ab", air)]
    assert np.abs(played(Recordings(paths)) - air).max() < 3e-5
    assert whole(["a.hdr", "b.hdr"] if detached else paths)["overflows"] == 0
    check_gap(meta_sink("both", np.delete(air, np.s_[33000:39000], 1), datatype, detached,
                        [*tags, moment(33000, 39000)]))


def test_a_late_first_time_tag_or_a_relative_rate_is_no_gap(air, recwarn):
    late = [meta_sink(name, x, tags=[moment(at, at)]) for name, x, at in zip("ab", air, (1000, 0))]
    assert whole(late)["overflows"] == 0
    decimated = [meta_sink(name, x, rate=4e6, relative=0.25, segment=size)
                 for name, x, size in zip("ab", air, (20000, 30000))]
    assert whole(decimated)["overflows"] == 0 and not recwarn


def test_a_rate_tag_may_round_the_rate_but_not_change_it(air):
    def tagged(name, samples, rate):
        return meta_sink(name, samples, tags=[(5000, "rx_rate", pmt.from_double(rate))])

    whole([tagged("a", air[0], 1000000.001), meta_sink("b", air[1], rate=999999.999)])
    with pytest.raises(ValueError, match="changes from 1000000 to 2000000"):
        whole(tagged("both", air, 2e6))


def test_file_meta_sink_killed_before_it_closed_its_last_segment(air):
    data = Path(meta_sink("both", air)).read_bytes()
    at = data.rindex(b"\x05bytes\x0b") + 7
    Path("both").write_bytes(data[:at] + bytes(8) + data[at + 8:])
    whole("both")


def at_rate(samples, ratio):
    """By the Fourier series, with silence after it to make the length come out whole."""
    x = np.pad(samples, ((0, 0), (0, -samples.shape[1] % 10000)))
    count = round(x.shape[1] * ratio)
    half = min(count, x.shape[1]) // 2
    spectrum, wider = np.fft.fft(x), np.zeros((2, count), complex)
    wider[:, :half], wider[:, -half:] = spectrum[:, :half], spectrum[:, -half:]
    return np.fft.ifft(wider)[:, :round(samples.shape[1] * ratio)] * ratio


@pytest.mark.parametrize("ratio", [0.96, 1.0003, 1.25, 2, 2.048, 3.1416, 20])
def test_another_sample_rate_is_resampled(air, ratio, recwarn):
    direct = whole(raw(air))["snr_db"]
    # It ends with its last frame.
    other = at_rate(air[:, :40 * FRAME], ratio)
    for stats in (whole(sigmf("x", other, sample_rate=2e6 * ratio), rate=2e6),
                  whole(raw(other), iq_rate=1e6 * ratio)):
        assert stats["snr_db"] > direct - 3
    assert not [str(w.message) for w in recwarn]


def test_the_rate_at_which_frames_are_heard_wins(air):
    assert whole(sigmf("x", air, sample_rate=5e6))["samples"] == air.shape[1]
    with pytest.warns(UserWarning, match="so it is not resampled"):
        whole("x.sigmf-meta", rate=2e6)
    with pytest.warns(UserWarning, match="at 2500000 samples a second and the link at 1000000"):
        whole(meta_sink("both", at_rate(air, 2.5), rate=2.5e6))
    with pytest.raises(ValueError, match="from 0.9 to 256 times"):
        whole("both", rate=5e6)


@pytest.mark.system
def test_a_gap_is_an_overflow_after_resampling_too(air):
    cut = np.delete(at_rate(air, 3), np.s_[99000:117000], 1)
    check_gap(sigmf("x", cut, sample_rate=3e6, captures=[
        {"sample_start": 0}, {"sample_start": 99000, "global_index": 117000}]), rate=1e6)


@pytest.mark.parametrize("offset", [40, -100, 700, FRAME, -3 * FRAME, 10000, 200000])
def test_misaligned_files_are_named_and_lined_up(air, offset):
    x = np.pad(air, ((0, 0), (0, abs(offset))))
    x[int(offset > 0)] = np.roll(x[int(offset > 0)], abs(offset))
    late, early = "ba" if offset > 0 else "ab"
    with pytest.warns(UserWarning, match=f"{late} is {abs(offset)} samples behind {early}"):
        assert whole(raw(x))["duplicates"] == 0
    with pytest.warns(UserWarning, match=f"misaligned: antenna . is {abs(offset)} samples"):
        stats = receive(Recordings(sigmf("x", x))).stats
    assert stats["frames_ok"] + stats["frames_bad"] + stats["frames_lost"] <= 40


def test_an_antenna_that_missed_a_first_transmission_is_not_misaligned(air, recwarn):
    x = np.hstack([air * [[1], [0]], air])
    assert np.array_equal(played(Recordings(raw(x))), x) and not recwarn


@pytest.mark.parametrize("datatype, swap, fft_len, given", [
    ("cf32_le", True, 64, None), ("ci16_le", True, 128, None), ("cu8", False, 64, "ci8"),
    *[("ci16_le", False, 64, None), ("cf32_le", False, 128, None), ("cu8", False, 64, None),
      ("cf64_le", False, 64, None), ("cf32_le", False, 64, "sc16"),
      ("ci16_be", False, 64, "sc16")] * FULL])
def test_what_is_wrong_is_found_and_the_cure_works(datatype, swap, fft_len, given):
    x = recorded(lambda medium: send_file(medium, DATA, CODE, fft_len=fft_len, fec="3/4"))
    # After long silence, as when the recording is started first.
    paths = raw(np.pad(x.imag + 1j * x.real if swap else x, ((0, 0), (1500000, 0))), datatype)
    problem, = receive(Recordings(paths, datatype=given)).problems
    assert [f"--datatype {datatype}" in problem, "--swap-iq" in problem,
            "--fft-len 128" in problem] == [datatype != "cf32_le" or bool(given), swap,
                                            fft_len == 128]
    got = receive(Recordings(paths, datatype=datatype), "out.bin", swap_iq=swap, fft_len=fft_len)
    assert got.file.complete


def test_a_wrong_type_is_found_where_it_leaves_half_a_sample_or_a_false_ber(air):
    with pytest.raises(ValueError, match="part-way through a sample.*--datatype ci16_le"):
        receive(Recordings(raw(air[:, 1:], "ci16_le")))
    x = recorded(lambda medium: send_pattern(medium, CODE, frames=20))
    with pytest.warns(UserWarning, match="--datatype cu8"):
        receive(Recordings(raw(x, "cu8"), datatype="ci8"))


@pytest.mark.parametrize("header", [13, 44])
def test_a_header_is_not_taken_for_another_type(air, header):
    for name in raw(air):
        Path(name).write_bytes(bytes(header) + Path(name).read_bytes())
    with pytest.raises(ValueError, match=f"seems that the samples follow a header of {header % 8}"):
        receive(Recordings(["a", "b"]))


def test_both_names_of_one_recording_are_one_recording(air):
    whole([sigmf("x", air), "x.sigmf-data"])


def test_bad_settings_leave_old_recordings_alone():
    medium = Recordings(["a", "b"])
    assert send_pattern(medium, CODE, frames=1e1).frames == 10
    for call in (lambda: send_pattern(medium, CODE, frames=1.5),
                 lambda: send_file(medium, DATA, CODE, repeat=2.5),
                 lambda: send_file(medium, DATA, CODE, frame_bytes=99.5)):
        with pytest.raises(ValueError, match="whole number"):
            call()
    assert receive(medium).stats["frames_ok"] == 10


def test_noise_gets_no_false_finding():
    paths = raw(gaussian(np.random.default_rng(1), 2, 200000))
    problem, = receive(Recordings(paths)).problems
    assert "check that the recording holds the signal" in problem


@pytest.mark.parametrize("change, cause", [
    ({"num_channels": 1e999}, "core:num_channels must be"), ({"num_channels": 5}, "5 channels"),
    ({"dataset": "../x"}, "same folder"), ({"trailing_bytes": 10**9}, "more than the dataset"),
    ({"sample_rate": "fast"}, "core:sample_rate"), ({"datatype": "rf32_le"}, "is real"),
    ({"captures": [{"sample_start": 9}, {"sample_start": 1}]}, "not in order")])
def test_bad_metadata_is_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        receive(Recordings(sigmf("x", np.zeros(10), **change)))


@pytest.mark.parametrize("name, content, cause", [
    ("x.sigmf-meta", b"[" * 100000, "nested too deeply"), ("x.sigmf", b"junk" * 999, "tar file"),
    ("x.sigmf.gz", b"", "unpack it first"),
    ("x.sigmf-collection", b'{"collection": {"core:streams": []}}', "0 streams")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_bad_containers_are_named(name, content, cause):
    Path(name).write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        receive(Recordings(name))


@pytest.mark.system
def test_receiving_leaves_the_callers_arithmetic_alone(air):
    whole(raw(air))
    assert sys.float_info.min / 2 > 0
