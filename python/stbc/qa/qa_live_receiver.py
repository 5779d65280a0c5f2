# SPDX-License-Identifier: GPL-3.0-or-later
"""link_rx on several threads, and in the events that could stall it."""

import time

import numpy as np
import pytest
from gnuradio import blocks, gr, stbc

from support import listen_to, messages, tag, wait_until

CLEAR, ONE_DEAD = np.array([[1, 1j], [1j, 1]]), np.array([[1, 1j], [0, 0]])


def on_the_air(tx, snr_db, **air):
    """What two antennas hear of a transmitter that has been told when to end."""
    graph, channel = gr.top_block(), stbc.radio_channel(snr_db, seed=1, **air)
    sinks = [blocks.vector_sink_c() for _ in range(2)]
    for port, sink in enumerate(sinks):
        graph.connect((tx, port), (channel, port), sink)
    graph.run()
    return [sink.data() for sink in sinks]


def feeding(rx, samples, tags=(), repeat=False):
    graph = gr.top_block()
    for port, row in enumerate(samples):
        graph.connect(blocks.vector_source_c(row, repeat, tags=list(tags)), (rx, port))
    return graph


@pytest.mark.parametrize("waveform", ["ofdm", "single-carrier"])
def test_threads_change_no_frame_no_order_and_no_count(waveform):
    random = np.random.default_rng(1)
    tx = stbc.link_tx(stbc.code("rgy", "qam64"), "none", waveform=waveform)
    tx.set_turns([(stbc.code("rgy", "qam64"), "3/4"), (stbc.code("alamouti", "qam4"), "none"),
                  (stbc.code("golden", "qam16"), "1/2")])
    tx.send_pattern(30)
    tx.set_queue_limit(200)
    for _ in range(150):
        tx.send(random.bytes(int(random.integers(1, 2000))))
    tx.close()
    samples = np.delete(on_the_air(tx, 22, doppler=1e-5), slice(200_000, 205_000), axis=1)

    def heard(threads):
        rx = stbc.link_rx(waveform=waveform, threads=threads)
        rx.keep_frames()
        graph = feeding(rx, samples, [tag(200_000, "rx_time")])
        stores = [listen_to(graph, rx, port) for port in ("pdus", "advice", "stats")]
        graph.run()
        records = [(f.sequence, f.outcome, f.after_gap, f.bit_errors, f.evm_squared)
                   for f in rx.take_frames()]
        return rx.stats(), records, [repr(messages(store)) for store in stores[:2]]

    alone = heard(1)
    assert all(alone[0][count] for count in ("frames_ok", "frames_bad", "frames_lost", "overflows"))
    assert heard(2) == alone and heard(5) == alone


def test_a_frame_is_delivered_though_no_samples_follow():
    graph, rx = gr.top_block(), stbc.link_rx(threads=3)
    tx = stbc.link_tx(stbc.code("rgy", "qam64"), "none", fec="3/4")
    for port in range(2):
        graph.connect((tx, port), (rx, port))
    graph.start()
    for sent in range(1, 4):
        tx.send(bytes(1000))
        wait_until(lambda: rx.stats()["frames_ok"] == sent)
    graph.stop()
    graph.wait()


@pytest.mark.parametrize("threads", [0, -1, 65])
def test_the_threads_have_limits(threads):
    with pytest.raises(ValueError, match="threads must be"):
        stbc.link_rx(threads=threads)


def pattern_heard(name, points, fec, frames, snr_db, gains):
    tx = stbc.link_tx(stbc.code(name, points), "pattern", fec=fec)
    tx.close_after(frames)
    return on_the_air(tx, snr_db, gains=gains)


def stats_of(samples, full_effort):
    rx = stbc.link_rx(threads=2)
    rx.set_full_effort(full_effort)
    feeding(rx, samples).run()
    return rx.stats()


@pytest.mark.parametrize("points, fec, frames, snr_db, gains", [
    ("qam256", "3/4", 30, 35, ONE_DEAD), ("qam256", "none", 30, 35, ONE_DEAD),
    ("qam64", "5/6", 100, 29, ONE_DEAD), ("qam64", "5/6", 100, 5, CLEAR)])
def test_hopeless_frames_are_not_decoded_and_the_error_rates_stay(points, fec, frames, snr_db,
                                                                  gains):
    samples = pattern_heard("rgy", points, fec, frames, snr_db, gains)
    quick, full = stats_of(samples, False), stats_of(samples, True)
    assert quick["frames_hopeless"] == quick["frames_bad"] == full["frames_bad"] == frames
    assert full["frames_hopeless"] == 0
    for count in ("bits", "errors", "raw_bits", "raw_errors"):
        assert quick[count] == pytest.approx(full[count], rel=0.04 * count.endswith("errors"))


@pytest.mark.parametrize("fec, snr_db, gains", [
    ("1/2", 33, ONE_DEAD), ("5/6", 36, ONE_DEAD), ("1/2", 32, ONE_DEAD.T), ("1/2", 8.7, CLEAR)])
def test_no_frame_is_given_up_at_the_edge_of_decoding(fec, snr_db, gains):
    samples = pattern_heard("rgy", "qam64", fec, 30, snr_db, gains)
    quick = stats_of(samples, False)
    assert quick["frames_bad"] > 0 and quick == stats_of(samples, True)


@pytest.mark.parametrize("threads", [1, 3])
def test_stopping_abandons_the_frames_that_are_slow_to_decode(threads):
    # Each of these frames would take many seconds.
    tx = stbc.link_tx(stbc.code("golden", "qam256"), "pattern", fec="1/2", pattern_bytes=4096)
    tx.close_after(3)
    rx = stbc.link_rx(threads=threads, passes=32)
    rx.set_full_effort(True)
    graph = feeding(rx, on_the_air(tx, 43, gains=ONE_DEAD), repeat=True)
    graph.start()
    time.sleep(0.1)
    graph.stop()
    graph.wait()
    stats = rx.stats()
    assert stats["frames_ok"] == stats["frames_bad"] == stats["frames_lost"] == 0


def from_a_radio(samples, rate, gap_at=None):
    """No computer is too slow for a rate of 1, or fast enough for one of 1e12."""
    tags = [tag(0, "rx_time", (0, 0.0)), tag(0, "rx_rate", float(rate))]
    if gap_at:
        tags += [tag(gap_at, "rx_time", (10**9, 0.0)), tag(gap_at, "rx_rate", float(rate))]
    rx = stbc.link_rx()
    rx.set_full_effort(True)
    feeding(rx, samples, tags).run()
    return rx


def test_on_a_radio_the_advice_names_only_what_can_be_decoded_in_time():
    samples = pattern_heard("rgy", "qam16", "3/4", 40, 22, CLEAR)
    recorded = stbc.link_rx()
    feeding(recorded, samples).run()
    assert recorded.stats()["load"] is None and recorded.advice()["code"] != "alamouti"
    assert from_a_radio(samples, 1).advice() == recorded.advice()
    hurried = from_a_radio(samples, 1e12).advice()
    assert (hurried["code"], hurried["constellation"]) == ("alamouti", "qam256")


@pytest.mark.parametrize("rate, gap, warned", [(1e12, True, True), (1e12, False, True),
                                               (1, True, False)])
def test_a_receiver_says_when_it_cannot_keep_up(capfd, rate, gap, warned):
    samples = pattern_heard("golden", "qam256", "3/4", 2 if gap else 16, 35, ONE_DEAD)
    stats = from_a_radio(samples, rate, gap and len(samples[0]) - 100).stats()
    assert stats["overflows"] == gap and (stats["load"] > 1) == (rate > 1)
    assert ("this computer cannot keep up" in "".join(capfd.readouterr())) == warned


def test_a_hopeless_frame_that_turns_out_to_be_cut_is_only_lost():
    samples = pattern_heard("rgy", "qam256", "3/4", 20, 35, ONE_DEAD)
    stats = stats_of(np.delete(samples, slice(10_000, 11_000), axis=1), False)
    assert stats["frames_lost"] > 0 and stats["frames_hopeless"] == stats["frames_bad"] > 15
