# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's blocks in flowgraphs."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, stbc
from gnuradio.pdu import tagged_stream_to_pdu

from support import gaussian, listen_to, messages, run_block, tag, wait_until

pytestmark = pytest.mark.system
CODE = stbc.code("rgy", "grid-apsk16")
PAYLOADS = [np.random.default_rng(n).bytes(n) for n in (100, 0, 4096, 1, 1500, 33)]
AIR = {"gains": [[1, 1], [1, -1]], "delays": [0.4], "carrier_offset": -0.02, "clock_ppm": 20}


def pdu(payload):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))


def record(tx):
    return np.array([sink.data() for sink in run_block(tx, [], [("c", 1)] * 2)], "c8")


def frames_of(payloads):
    tx = stbc.link_tx(CODE, "none")
    for payload in payloads:
        tx._post(pmt.intern("pdus"), pdu(payload))
    tx.close()
    return record(tx)


def join(graph, *path):
    for port in range(2):
        graph.connect(*[(block, port) for block in path])


@pytest.mark.parametrize("most", [1, 77, None])
def test_pdus_come_through_at_any_buffer_size(backend, most):
    samples = frames_of(PAYLOADS)[:, :-512]
    pdus, frames, stats = run_block(stbc.link_rx(), samples, [], most,
                                    listen=["pdus", "frames", "stats"])
    assert [bytes(data) for _, data in pdus] == PAYLOADS
    assert [f["sequence"] for f in frames] == list(range(6)) and stats[-1]["frames_ok"] == 6
    assert (frames[0]["code"], frames[0]["constellation"]) == ("rgy", "grid-apsk16")
    assert np.allclose(np.abs(frames[0]["channel"]).reshape(52, 2, 2), np.eye(2) * 2**0.5,
                       atol=0.01)


def test_idle_frames_fill_the_gaps_until_closed():
    graph = gr.top_block()
    tx, rx = stbc.link_tx(CODE), stbc.link_rx()
    join(graph, tx, stbc.radio_channel(35, seed=1, **AIR), rx)
    stores = [listen_to(graph, rx, port) for port in ("pdus", "constellation", "channel")]
    graph.start()
    for payload in PAYLOADS:
        seen = rx.stats()["samples"]
        wait_until(lambda: rx.stats()["samples"] > seen + 5000)
        tx.send(payload)
    tx.close()
    graph.wait()
    pdus, symbols, gains = map(messages, stores)
    assert [bytes(data) for _, data in pdus] == PAYLOADS
    stats = rx.stats()
    assert stats["frames_lost"] == stats["bad_headers"] == 0 and 33 < stats["snr_db"] < 37
    assert stats["carrier_offset"] == pytest.approx(-0.02, abs=1e-4)
    assert np.abs(symbols[0][1][:, None] - CODE.constellation().points()).min(1).max() < 0.1
    assert len(gains[0][1]) == 208 and np.abs(gains[0][1]).max() < 0.5


def test_the_stream_ends_when_the_pdu_source_does():
    graph = gr.top_block()
    tx, rx = stbc.link_tx(CODE, "none"), stbc.link_rx()
    packer = tagged_stream_to_pdu(gr.types.byte_t, "length")
    graph.connect(blocks.vector_source_b([7] * 5000),
                  blocks.stream_to_tagged_stream(1, 1, 100, "length"), packer)
    graph.msg_connect(packer, "pdus", tx, "pdus")
    join(graph, tx, rx)
    graph.run()
    assert rx.stats()["frames_ok"] == 50


def test_pattern_ber_is_near_the_flat_channels():
    graph = gr.top_block()
    tx, rx = stbc.link_tx(CODE, "pattern"), stbc.link_rx()
    tx.close_after(100)
    join(graph, tx, stbc.radio_channel(14, seed=1, **AIR), rx)
    graph.run()
    stats = rx.stats()
    assert (stats["frames_bad"], stats["frames_lost"], stats["bits"]) == (100, 0, 100 * 12000)
    # A tone has 0.9 dB more SNR than the band, and estimating the channel costs about that.
    better, worse = (stbc.simulation(CODE, snr, 1, matrices=AIR["gains"]).run(0, 100000).ber()
                     for snr in (14.9, 13.9))
    assert better < stats["errors"] / stats["bits"] < worse


def test_bad_pdus_are_refused_with_a_reason(capfd):
    tx = stbc.link_tx(CODE, "none")
    with pytest.raises(ValueError, match="4097 bytes is over a frame's limit of 4096"):
        tx.send(bytes(4097))
    for message in (pdu(bytes(5000)), pmt.intern("text"), pdu(b"good")):
        tx._post(pmt.intern("pdus"), message)
    tx.close()
    assert record(tx).shape == (2, tx.frame_length(4) + 512)
    log = "".join(capfd.readouterr())
    assert tx.dropped() == 2 and "5000 bytes is over" in log and "not a PDU" in log


@pytest.mark.parametrize("tagged", [False, True])
def test_an_overflow_loses_only_its_frame(tagged):
    samples = np.delete(frames_of(PAYLOADS), np.s_[3000:9000], 1)
    rx = stbc.link_rx()
    tags = {0: [tag(0, "rx_time"), tag(3000, "rx_time")]} if tagged else {}
    pdus, = run_block(rx, samples, [], tags=tags, listen=["pdus"])
    assert [meta["sequence"] for meta, _ in pdus] == [0, 1, 3, 4, 5]
    assert (rx.stats()["overflows"], rx.stats()["frames_lost"]) == (tagged, 1)


@pytest.mark.parametrize("fft_len", [64, 128])
def test_with_no_fill_each_pdu_arrives_before_the_next_is_sent(fft_len):
    graph = gr.top_block()
    tx, rx = stbc.link_tx(CODE, "none", fft_len), stbc.link_rx(2, fft_len)
    join(graph, tx, stbc.radio_channel(35, seed=1, **{**AIR, "delays": [100]}), rx)
    graph.start()
    for count, payload in enumerate(PAYLOADS, 1):
        tx.send(payload)
        wait_until(lambda: rx.stats()["frames_ok"] == count, 20)
    tx.close()
    graph.wait()
    assert tx.samples() == sum(tx.frame_length(len(p)) + 512 for p in PAYLOADS)


def test_with_no_flush_delay_frames_stay_back_to_back():
    graph, tx, rx = gr.top_block(), stbc.link_tx(CODE, "none"), stbc.link_rx()
    tx.set_flush_delay(np.inf)
    join(graph, tx, rx)
    graph.start()
    for _ in range(2):
        tx.send(bytes(50))
        time.sleep(0.3)
    tx.close()
    graph.wait()
    assert tx.samples() == 2 * tx.frame_length(50) + 512


def test_pdus_beyond_the_queues_limit_are_dropped():
    tx = stbc.link_tx(CODE, "none")
    tx.set_queue_limit(2)
    tx.send(b"first")
    tx.send(b"second")
    with pytest.raises(ValueError, match="queue is full"):
        tx.send(b"third")
    tx.set_queue_limit(0)
    tx.send(b"fourth")
    assert tx.queued() == 3
    with pytest.raises(ValueError, match="negative"):
        tx.set_queue_limit(-1)


def test_abort_drops_the_queue():
    tx = stbc.link_tx(CODE, "none")
    tx.send(b"never sent")
    tx.abort()
    assert not record(tx).any() and tx.frames() == tx.queued() == 0


def test_the_receiver_waits_for_kept_pdus_to_be_taken():
    graph, tx, rx = gr.top_block(), stbc.link_tx(CODE, "none"), stbc.link_rx()
    sent = [number.to_bytes(4096, "little") for number in range(1000)]
    for payload in sent:
        tx.send(payload)
    tx.close()
    rx.keep_pdus()
    join(graph, tx, rx)
    graph.start()
    wait_until(lambda: rx.stats()["frames_ok"] > 250)
    time.sleep(0.5)
    assert rx.stats()["frames_ok"] < 270
    taken = []
    wait_until(lambda: taken.extend(rx.take_pdus()) or len(taken) == 1000)
    graph.wait()
    assert taken == sent


def test_misaligned_antennas_are_named_and_no_pdu_comes_twice(capfd):
    x = np.pad(frames_of(PAYLOADS), ((0, 0), (0, 30000)))
    y = np.array([[1, 0.2j], [0.1, 0.9]]) @ x + gaussian(np.random.default_rng(1), *x.shape) / 1e4
    y[1] = np.roll(y[1], 25000)
    rx = stbc.link_rx()
    pdus, = run_block(rx, y.astype("c8"), [], listen=["pdus"])
    assert [bytes(data) for _, data in pdus] == PAYLOADS
    assert (rx.stats()["duplicates"], rx.stats()["antenna_offset"]) == (6, 25000)
    assert "".join(capfd.readouterr()).count("antenna 1 is 25000 samples behind") == 1


def test_a_corrupt_header_is_logged_once(capfd):
    samples = frames_of([b"a", b"b", b"c"])
    samples[:, 480:640] = samples[:, 1280:1440] = gaussian(np.random.default_rng(1), 2, 160) / 6
    rx = stbc.link_rx()
    run_block(rx, samples, [])
    assert (rx.stats()["bad_headers"], rx.stats()["frames_ok"]) == (2, 1)
    assert "".join(capfd.readouterr()).count("header is corrupt") == 1


def test_radio_channel_does_not_depend_on_how_the_stream_is_cut():
    x = gaussian(np.random.default_rng(2), 2, 12000)

    def output(ppm, most):
        air = stbc.radio_channel(20, 2, 5, delays=[0, 3.3], doppler=1e-3, clock_ppm=ppm, dc=0.1,
                                 phase_noise_deg=2, carrier_offset=0.1)
        return [sink.data() for sink in run_block(air, x, [("c", 1)] * 2, most)]

    outputs = [output(ppm, most) for ppm in (-200, 200) for most in (None, 1, 45)]
    assert outputs[0] == outputs[1] == outputs[2] and outputs[3] == outputs[4] == outputs[5]
    assert (len(outputs[0][0]), len(outputs[3][0])) == pytest.approx((11997.6, 12002.4), abs=1.5)


@pytest.mark.parametrize("call, text", [
    (lambda: stbc.link_tx(CODE, "zeros"), "choose from idle"),
    (lambda: stbc.link_tx(CODE, fft_len=256), "64 or 128"),
    (lambda: stbc.link_tx(CODE, peak=2), "peak"),
    (lambda: stbc.link_rx(5), "n_rx"),
    (lambda: stbc.radio_channel(10, delays=[]), "number of delays"),
    (lambda: stbc.radio_channel(10, delays=[1], powers_db=[0, 1]), "1 delays but 2"),
    (lambda: stbc.radio_channel(10, gains=[1, 2]), "4 values"),
    (lambda: stbc.radio_channel(10, clock_ppm=np.nan), "clock_ppm"),
])
def test_bad_parameters_name_their_cause(call, text):
    with pytest.raises(ValueError, match=text):
        call()


def test_the_scheme_changes_at_the_next_frame_by_a_setter_or_a_message():
    graph, tx, rx = gr.top_block(), stbc.link_tx(CODE, "none", fec="3/4"), stbc.link_rx()
    join(graph, tx, rx)
    store = listen_to(graph, rx, "frames")

    def post(message):
        return lambda: tx._post(pmt.intern("scheme"), pmt.to_pmt(message))

    steps = [(lambda: None, "rgy grid-apsk16 3/4"),
             (lambda: tx.set_fec(None), "rgy grid-apsk16 none"),
             (lambda: tx.set_code(stbc.code("golden", "qam4")), "golden qam4 none"),
             (lambda: tx.set_scheme(CODE, stbc.ldpc("5/6")), "rgy grid-apsk16 5/6"),
             (post({"code": "alamouti", "constellation": "qam64", "fec": "1/2", "other": 1}),
              "alamouti qam64 1/2"),
             (post({"constellation": "apsk32"}), "alamouti apsk32 1/2"),
             *((post(bad), "alamouti apsk32 1/2")
               for bad in ({"code": "rgy", "fec": "9/10"}, {"fec": 0.75}, "rgy", (1, 2), {}))]
    graph.start()
    for sent, (change, _) in enumerate(steps, 1):
        change()
        tx.send(PAYLOADS[0])
        wait_until(lambda: tx.frames() == sent)
    tx.close()
    graph.wait()
    assert [(f["sequence"], f["crc_ok"], f"{f['code']} {f['constellation']} {f['fec']}")
            for f in messages(store)] == [(i, True, step[1]) for i, step in enumerate(steps)]
    assert (tx.next_code().name(), tx.fec()) == ("alamouti", "1/2")
    with pytest.raises(ValueError, match="choose from 1/2"):
        tx.set_fec("0.75")


def test_with_a_way_back_the_link_adapts_by_itself():
    graph, rx = gr.top_block(), stbc.link_rx()
    tx = stbc.link_tx(stbc.code("alamouti", "qam4"), "pattern", fec="1/2")
    air = stbc.radio_channel(28, seed=1, **AIR)
    join(graph, tx, air, rx)
    graph.msg_connect(rx, "advice", tx, "scheme")
    graph.start()
    for snr_db, shortest, longest in ((28, 2000, 3000), (6, 7000, 12000), (16, 3500, 5000)):
        air.set_snr_db(snr_db)
        wait_until(lambda: shortest <= tx.frame_length(1500) <= longest)
        before = rx.stats()["frames_ok"]
        wait_until(lambda: rx.stats()["frames_ok"] > before + 20)
    graph.stop()
    graph.wait()


def test_the_channels_that_are_kept_are_an_even_sample():
    rx = stbc.link_rx(1)
    rx.keep_channels(4)
    frames = frames_of([b""] * 11)[0, :-512].reshape(11, -1) * np.arange(1, 12)[:, None]
    run_block(rx, [frames.ravel()], [])
    sizes = np.abs(rx.channels()[:, :, 0, 0]).mean(axis=1)
    assert rx.channels().shape == (3, 52, 1, 2)
    assert sizes / sizes[0] == pytest.approx([1, 5, 9], rel=0.01)


@pytest.mark.parametrize("before, after", [(1e-11, 1e6), (1e8, 1e-12), (1e-17, 1e8)])
def test_a_payload_of_wildly_another_size_is_only_a_bad_frame(before, after):
    tx = stbc.link_tx(stbc.code("alamouti", "qam4"), "none", fec="1/2")
    for _ in range(2):
        tx.send(PAYLOADS[4])
    tx.close()
    samples, length = record(tx), tx.frame_length(1500)
    samples[:, :640] *= before
    samples[:, 640:length] = after * gaussian(np.random.default_rng(1), 2, length - 640)
    rx = stbc.link_rx()
    run_block(rx, np.hstack([samples[:, :length], np.zeros((2, 9999)), samples[:, length:]]), [])
    assert rx.stats()["frames_ok"] == 1


@pytest.mark.parametrize("first, last", [(9000, 21000), (6400, 19200)])
def test_air_time_includes_samples_that_were_dropped(first, last):
    rx = stbc.link_rx()
    run_block(rx, np.delete(frames_of([PAYLOADS[4]] * 10), slice(first, last), axis=1), [])
    assert rx.stats()["air_samples"] == pytest.approx(32000, abs=16)
    assert rx.stats()["payload_bytes"] == 1500 * rx.stats()["frames_ok"] <= 9000


def test_the_stats_message_holds_all_that_the_call_gives():
    rx = stbc.link_rx()
    reports, = run_block(rx, frames_of(PAYLOADS), [], listen=["stats"])
    known = {key: value for key, value in reports[-1].items() if value == value}
    assert known.items() >= {(k, v) for k, v in rx.stats().items() if v is not None}
    assert set(reports[-1]) == {*rx.stats(), "ber", "raw_ber", "scheme"}


def test_pattern_frames_take_turns_by_their_numbers_and_data_keeps_its_scheme():
    tx, rx = stbc.link_tx(stbc.code("vblast", "qam4"), "none"), stbc.link_rx()
    graph = gr.top_block()
    tx.set_turns([(stbc.code("rgy", "qam16"), None), (stbc.code("alamouti", "qam64"), "3/4"),
                  (stbc.code("golden", "qam4"), "1/2")])
    tx.send(b"first")
    tx.send_pattern(6)
    tx.close()
    join(graph, tx, rx)
    store = listen_to(graph, rx, "frames")
    graph.run()
    assert [(f["code"], f["fec"], f["crc_ok"]) for f in messages(store)] == [
        ("vblast", "none", True)] + 2 * [("alamouti", "3/4", True), ("golden", "1/2", True),
                                         ("rgy", "none", True)]
    with pytest.raises(ValueError, match="at most 16"):
        tx.set_turns(17 * [(stbc.code("rgy", "qam16"), None)])


@pytest.mark.parametrize("fec, snr_db", [("none", 20), ("3/4", 10), ("1/2", 3)])
def test_each_frames_record_has_the_true_powers_and_the_flat_simulators_errors(fec, snr_db):
    code = stbc.code("alamouti", "qam4") if snr_db < 10 else stbc.code("rgy", "qam16")
    gains = np.array([[1, 0.5j], [0.4, 1]]) / 0.6025**0.5
    tx, rx, graph = stbc.link_tx(code, "pattern", fec=fec), stbc.link_rx(), gr.top_block()
    tx.close_after(150)
    rx.keep_frames()
    join(graph, tx, stbc.radio_channel(snr_db, 2, 1, gains=gains, level=0.1), rx)
    graph.run()
    frames, stats = rx.take_frames(), rx.stats()

    def total(name):
        return np.sum([getattr(frame, name) for frame in frames], axis=0)

    assert [total("bits"), total("bit_errors")] == [stats["bits"], stats["errors"]]
    power = 0.01 * 0.06125
    assert total("signal") / len(frames) == pytest.approx(power * np.mean(abs(gains)**2, 1), 0.03)
    assert total("noise") / len(frames) == pytest.approx(power * 10**(-snr_db / 10), 0.04)
    assert np.mean(abs(frames[0].channel)**2, (0, 2)) == pytest.approx(frames[0].signal, 0.2)
    tone_db = snr_db + 10 * np.log10(64 / 52)
    # The link must estimate its channel, which costs it under a dB.
    assert 10 * np.log10(total("evm_squared") / len(frames)) == pytest.approx(0.35 - tone_db,
                                                                              abs=0.65)
    best, worst = (stbc.simulation(code, tone_db - loss, 1, matrices=gains[None]).run(0, 200000)
                   for loss in (0, 1))
    assert best.cer() < total("codeword_errors") / total("codewords") < worst.cer()
    if fec != "none":
        assert all((f.block_errors > 0) == (f.outcome == "bad") for f in frames)
        assert (0 < total("block_errors") < total("blocks")) == (fec == "3/4")
