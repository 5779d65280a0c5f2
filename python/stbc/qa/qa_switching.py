# SPDX-License-Identifier: GPL-3.0-or-later
"""A running chain changes its code or its constellation at one codeword, with no error."""

import itertools
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, stbc

from support import flat_chain, gaussian, wait_until

pytestmark = pytest.mark.filterwarnings("ignore:.*full diversity")

OWN_POINTS = stbc.constellation([1, -1.2, 2j, -0.5j])
CODES = [stbc.code("rgy", "qam16"), stbc.code("alamouti", "qam16"), stbc.code("golden", "psk8"),
         stbc.code("alamouti", "qam256"), stbc.code("rgy", "bpsk"),
         stbc.code("rgy", OWN_POINTS, np.exp(0.4j)), stbc.code("vblast", "psk16"),
         stbc.code(gaussian(np.random.default_rng(1), 2, 2, 2, 2), "qam4")]


class Chain:
    def __init__(self, code, source=None):
        bits = code.constellation().bits_per_symbol()
        self.graph, self.source = gr.top_block(), source or stbc.prbs_source(bits)
        self.decoder, self.tags = stbc.ml_decoder(code), blocks.tag_debug(1, "", "stbc_code")
        self.sink, self.checker = stbc.ber_sink(bits), stbc.prbs_checker(bits)
        self.tags.set_display(False)
        self.tags.set_save_all(True)
        self.mapper, self.encoder = flat_chain(self.graph, self.source, code,
                                               stbc.rayleigh_channel(120, seed=1), self.decoder)
        self.graph.connect(self.source, self.sink)
        for end in ((self.sink, 1), self.checker, self.tags):
            self.graph.connect(self.decoder, end)

    def calls(self, code):
        """Those that GRC makes, in some order, when a Chooser moves."""
        points = code.constellation()
        return [lambda: self.source.set_bits_per_symbol(points.bits_per_symbol()),
                lambda: self.mapper.set_constellation(points), lambda: self.encoder.set_code(code),
                lambda: [self.decoder.set_code(code), *(
                    counter.set_bits_per_symbol(points.bits_per_symbol())
                    for counter in (self.sink, self.checker))]]

    def run_on(self, labels=400000):
        goal = self.decoder.nitems_written(0) + labels
        wait_until(lambda: self.decoder.nitems_written(0) > goal)

    def switches(self):
        return [(t.offset, pmt.to_python(t.value)) for t in self.tags.current_tags()]

    def __enter__(self):
        self.graph.start()
        self.run_on()
        return self

    def __exit__(self, *_):
        self.graph.stop()
        self.graph.wait()


def test_every_order_of_the_calls_switches_once_and_counts_no_error():
    # Whichever block hears first, the others must wait for it or follow it.
    named = CODES[:5]
    turns = list(zip(itertools.permutations(range(4)), itertools.cycle(named[1:] + named[:1])))
    with Chain(named[0]) as chain:
        for order, code in turns:
            for index in order:
                chain.calls(code)[index]()
            chain.run_on()
        time.sleep(1.2)  # A follower's own request would be due by now.
        chain.run_on()
    assert chain.sink.errors() == chain.checker.errors() == chain.checker.slips() == 0
    assert chain.checker.bits() == pytest.approx(chain.sink.bits(), rel=0.05)
    seen = [(value["code"], value["constellation"]) for _, value in chain.switches()]
    wanted = [(code.name(), code.constellation().name()) for _, code in turns]
    # If the encoder hears late, it has already moved its old code to the new points.
    assert [name for name in seen if name in wanted] == wanted and len(seen) <= 2 * len(wanted)
    assert all(offset % 4 == 0 for offset, _ in chain.switches())


class TagTrap(gr.sync_block):
    """Until it is opened, it passes nothing from the first switch of code on."""

    def __init__(self):
        super().__init__("tag_trap", [np.complex64], [np.complex64])
        self.block, self.sprung, self.opened = self, False, False

    def work(self, inputs, outputs):
        count = len(outputs[0])
        tags = self.get_tags_in_window(0, 0, count, pmt.intern("stbc_code"))
        if tags and not self.opened:
            self.sprung = True
            time.sleep(0.01)
            return 0
        outputs[0][:] = inputs[0]
        return count


@pytest.mark.parametrize("pause", [lambda graph: (graph.lock(), graph.unlock()),
                                   lambda graph: (graph.stop(), graph.wait(), graph.start())])
def test_a_switch_whose_tag_a_restart_erases_still_arrives(pause):
    old, new = CODES[0], CODES[2]
    graph, trap, source = gr.top_block(), TagTrap(), stbc.prbs_source(4)
    decoder, checker = stbc.ml_decoder(old), stbc.prbs_checker(4)
    mapper, encoder = flat_chain(graph, source, old, stbc.rayleigh_channel(120, seed=1), decoder,
                                 trap)
    graph.connect(decoder, checker)
    graph.start()
    wait_until(checker.locked)
    source.set_bits_per_symbol(3)
    mapper.set_constellation(new.constellation())
    encoder.set_code(new)
    wait_until(lambda: trap.sprung)
    time.sleep(0.1)
    pause(graph)
    trap.opened = True
    restart = decoder.nitems_written(0)
    wait_until(lambda: decoder.nitems_written(0) > restart + 2000000)
    checker.reset()
    wait_until(lambda: checker.bits() > 1000000)
    graph.stop()
    graph.wait()
    assert checker.errors() == 0


def test_own_points_that_outrun_the_encoders_call_keep_the_old_r():
    with Chain(stbc.code("rgy", "qam4")) as chain:
        chain.mapper.set_constellation(OWN_POINTS)
        wait_until(chain.switches)
        chain.encoder.set_code(CODES[5])
        wait_until(lambda: len(chain.switches()) == 2)
        chain.run_on()
    assert [value["r"] for _, value in chain.switches()] == pytest.approx(
        [stbc.code("rgy", "qam4").r(), np.exp(0.4j)])
    assert chain.sink.errors() == chain.checker.errors() == 0


def test_a_mapper_that_waits_for_its_call_can_be_stopped_or_told():
    with Chain(CODES[4]) as chain:
        chain.source.set_bits_per_symbol(4)
        time.sleep(0.2)
        held = chain.mapper.nitems_written(0)
        time.sleep(0.1)
        assert chain.mapper.nitems_written(0) == held
        chain.mapper.set_constellation("qam16")
        chain.run_on()
        chain.source.set_bits_per_symbol(8)
        time.sleep(0.1)
    assert chain.sink.errors() == chain.checker.errors() == chain.mapper.bad_labels() == 0


def test_a_decoder_that_was_made_with_another_code_than_its_encoder_can_be_put_right():
    graph, decoder, checker = gr.top_block(), stbc.ml_decoder(CODES[1]), stbc.prbs_checker(4)
    flat_chain(graph, stbc.prbs_source(4), CODES[0], stbc.rayleigh_channel(120, seed=1), decoder)
    graph.connect(decoder, checker)
    graph.start()
    wait_until(lambda: decoder.nitems_written(0) > 0)
    decoder.set_code(CODES[0])
    wait_until(checker.locked)
    graph.stop()
    graph.wait()


def test_the_amplifier_follows_the_encoder():
    graph, encoder = gr.top_block(), stbc.encoder(CODES[0])
    amplifier = stbc.amplifier("rapp:2", 2, CODES[0])
    encoder.set_code(CODES[2])
    graph.connect(blocks.vector_source_c([1] * 40), encoder, amplifier, blocks.null_sink(8))
    graph.connect((encoder, 1), blocks.null_sink(8))
    graph.run()
    assert amplifier.gain() == stbc.amplifier("rapp:2", 2, CODES[2]).gain() != (
        stbc.amplifier("rapp:2", 2, CODES[0]).gain())
