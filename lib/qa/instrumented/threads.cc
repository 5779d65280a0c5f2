// SPDX-License-Identifier: GPL-3.0-or-later
// Flowgraphs for ThreadSanitizer: every block runs while this thread uses its every call.
// qa_threads.py sees that none is left out. The radios are, since their drivers are
// not instrumented.
#include "blocks/iq_blocks.h"
#include "core/util/common.h"
#include "radio/burst_monitor.h"
#include "radio/sample_tap.h"
#include "radio/transmit_drain.h"
#include <gnuradio/blocks/message_debug.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/digital/chunks_to_symbols.h>
#include <gnuradio/fec/decoder.h>
#include <gnuradio/fec/encoder.h>
#include <gnuradio/stbc/amplifier.h>
#include <gnuradio/stbc/ber_meter.h>
#include <gnuradio/stbc/ber_sink.h>
#include <gnuradio/stbc/demodulator.h>
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/iterative_decoder.h>
#include <gnuradio/stbc/label_packer.h>
#include <gnuradio/stbc/label_unpacker.h>
#include <gnuradio/stbc/ldpc_coders.h>
#include <gnuradio/stbc/linear_decoder.h>
#include <gnuradio/stbc/link_rx.h>
#include <gnuradio/stbc/link_tx.h>
#include <gnuradio/stbc/mapper.h>
#include <gnuradio/stbc/ml_decoder.h>
#include <gnuradio/stbc/modulator.h>
#include <gnuradio/stbc/prbs_checker.h>
#include <gnuradio/stbc/prbs_source.h>
#include <gnuradio/stbc/radio_channel.h>
#include <gnuradio/stbc/rayleigh_channel.h>
#include <gnuradio/stbc/simulation.h>
#include <gnuradio/stbc/soft_decoder.h>
#include <gnuradio/stbc/symbol_estimator.h>
#include <gnuradio/top_block.h>
#include <unistd.h>
#include <future>
#include <iostream>
#include <thread>

using namespace gr::stbc;

namespace {

void join(const gr::top_block_sptr& graph,
          int ports,
          const std::vector<gr::basic_block_sptr>& path)
{
    for (size_t i = 1; i < path.size(); i++)
        for (int port = 0; port < ports; port++)
            graph->connect(path[i - 1], port, path[i], port);
}

//! Calls `meddle` until it returns true.
template <class Meddle>
void until(Meddle meddle)
{
    for (int turn = 0; !meddle(turn); turn++) {
        require(turn < 100000, "the flowgraph made no progress");
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

//! Joins the channel to each of the decoders, all of whose outputs but the first's are
//! thrown away.
void fan_out(const gr::top_block_sptr& graph,
             const rayleigh_channel::sptr& channel,
             const std::vector<gr::basic_block_sptr>& decoders)
{
    for (const gr::basic_block_sptr& decoder : decoders) {
        join(graph, 3, { channel, decoder });
        const size_t item = decoder->output_signature()->sizeof_stream_item(0);
        if (decoder != decoders.front())
            join(graph, 1, { decoder, gr::blocks::null_sink::make(item) });
    }
}

void decoders(const code& scheme)
{
    const auto graph = gr::make_top_block("decoders");
    const auto source = prbs_source::make(4);
    const auto map = mapper::make(scheme.constellation());
    const auto encode = encoder::make(scheme);
    const auto amplify = amplifier::make(amplifier_model("rapp:3"), 12, scheme);
    const auto channel = rayleigh_channel::make(25, 2, 1, 1);
    const auto hard = ml_decoder::make(scheme, 2, 3);
    const auto soft = soft_decoder::make(scheme, 0.01, 2, 2);
    const auto linear = linear_decoder::make(scheme, "mmse", 0.01, 2, 2);
    const auto checker = prbs_checker::make(4);
    const auto counter = ber_sink::make(4);
    join(graph, 1, { source, map, encode });
    join(graph, 2, { encode, amplify, channel });
    fan_out(graph, channel, { hard, soft, linear, symbol_estimator::make(scheme) });
    join(graph, 1, { hard, checker });
    graph->connect(source, 0, counter, 0);
    graph->connect(hard, 0, counter, 1);
    for (int run = 0; run < 2; run++) {
        graph->start();
        checker->reset();
        until([&](int turn) {
            source->set_bits_per_symbol(4);
            if (turn % 20 == 0)
                amplify->set_backoff_db(25 - amplify->backoff_db());
            channel->set_snr_db(25 + turn % 3);
            channel->_post(pmt::mp("snr_db"), pmt::from_double(26));
            soft->set_noise_var(channel->noise_var());
            soft->set_clip(8);
            linear->set_noise_var(soft->noise_var());
            checker->set_restart_at_marks(false);
            checker->set_settling_bits(0);
            checker->set_bits_per_symbol(4);
            counter->set_restart_at_marks(false);
            counter->set_settling_bits(0);
            counter->set_bits_per_symbol(4);
            require(amplify->gain() > 0.9 && amplify->output_backoff_db() > 11 &&
                        channel->snr_db() >= 25 && channel->seed() == 1 &&
                        soft->clip() == 8 && linear->noise_var() < 0.01,
                    "the settings hold");
            require(map->bad_labels() == 0 && checker->slips() == 0 &&
                        (counter->bits() < 10000 || counter->ber() < 0.05),
                    "the chain decodes");
            if (turn % 50 == 0)
                counter->reset();
            return checker->locked() && checker->bits() > 1000000 &&
                   counter->errors() > 0 &&
                   checker->window_bits() > checker->window_errors();
        });
        graph->stop();
        graph->wait();
    }
}

void switches(const code& scheme)
{
    const code other("alamouti", constellation("psk8"));
    const auto graph = gr::make_top_block("switches");
    const auto source = prbs_source::make(8);
    const auto pack = label_packer::make(4);
    const auto map = mapper::make(scheme.constellation());
    const auto encode = encoder::make(scheme);
    const auto amplify = amplifier::make(amplifier_model("rapp:3"), 40, scheme);
    const auto channel = rayleigh_channel::make(70, 2, 1, 1);
    const auto hard = ml_decoder::make(scheme);
    const auto soft = soft_decoder::make(scheme, 0.01, 2, 1, 8);
    const auto linear = linear_decoder::make(scheme, "zf", 0.01);
    const auto estimator = symbol_estimator::make(scheme);
    const auto iterative = iterative_decoder::make(scheme, ldpc("1/2", 648), 0.01);
    const auto unpack = label_unpacker::make(4);
    const auto checker = prbs_checker::make(8);
    const auto meter = ber_meter::make(scheme, 70);
    join(graph, 1, { source, pack, map, encode });
    join(graph, 2, { encode, amplify, channel });
    fan_out(graph, channel, { hard, soft, linear, estimator, iterative });
    join(graph, 1, { hard, unpack, checker });
    graph->connect(pack, 0, meter, 0);
    graph->connect(hard, 0, meter, 1);
    graph->start();
    until([&](int turn) {
        // Each switch has the amplifier find its gain again, so they must not outrun it.
        const code& next = checker->bits() / 200000 % 2 == 0 ? scheme : other;
        const auto bits = static_cast<int>(next.constellation().bits_per_symbol());
        pack->set_bits_per_symbol(bits);
        map->set_constellation(next.constellation());
        encode->set_code(next);
        hard->set_code(next);
        soft->set_code(next);
        linear->set_code(next);
        estimator->set_code(next);
        iterative->set_code(next);
        iterative->set_passes(iterative->passes() % 2 + 1);
        iterative->set_noise_var(iterative->noise_var());
        unpack->set_bits_per_symbol(bits);
        meter->set_snr_db(70);
        if (turn < 20)
            meter->reset();
        require(checker->errors() == 0, "a switch makes no error");
        return meter->points().size() == 2 && meter->snr_confirmed() &&
               checker->bits() > 1000000;
    });
    graph->stop();
    graph->wait();
}

//! Two pairs of coders run at once on one code, as they do in gr-fec's threaded blocks.
void error_correction()
{
    const ldpc fec("1/2", 648);
    const auto graph = gr::make_top_block("error correction");
    std::vector<prbs_checker::sptr> checkers{ prbs_checker::make(1),
                                              prbs_checker::make(1) };
    for (const auto& checker : checkers)
        join(graph,
             1,
             { prbs_source::make(1),
               gr::fec::encoder::make(ldpc_encoder(fec), 1, 1),
               gr::digital::chunks_to_symbols_bf::make({ -4, 4 }),
               gr::fec::decoder::make(ldpc_decoder(fec), sizeof(float), 1),
               checker });
    graph->start();
    until(
        [&](int) { return std::min(checkers[0]->bits(), checkers[1]->bits()) > 200000; });
    graph->stop();
    graph->wait();
    require(checkers[0]->errors() + checkers[1]->errors() == 0, "the blocks decode");
}

//! The transmitter ends by itself, while a radio's events arrive.
void burst(const code& scheme)
{
    const auto graph = gr::make_top_block("burst");
    const auto tx = link_tx::make(scheme, "pattern");
    const auto monitor = gnuradio::make_block_sptr<burst_monitor>(60);
    const auto radio = link_rx::make();
    join(graph, 2, { tx, radio });
    graph->msg_connect(radio, "pdus", monitor, "events");
    const auto tell = [&](const char* event) {
        monitor->_post(pmt::mp("events"),
                       pmt::cons(pmt::PMT_NIL,
                                 pmt::dict_add(pmt::make_dict(),
                                               pmt::mp("event_code"),
                                               pmt::list1(pmt::mp(event)))));
    };
    graph->start();
    until([&](int) {
        if (monitor->is_late())
            monitor->follow_burst(0);
        tell("underflow");
        return monitor->dropouts() > 20 && tx->samples() > tx->frame_length(1500);
    });
    tell("burst_ack");
    require(monitor->await_ack(60), "the end of the burst is heard");
    tx->close_after(tx->frames() + 2);
    tx->close();
    graph->wait();
}

void link_through_a_pipe(const code& scheme)
{
    std::array<int, 2> ends{};
    require(pipe(ends.data()) == 0, "no pipe");
    const auto sending = gr::make_top_block("sending"),
               receiving = gr::make_top_block("receiving");
    const auto tx = link_tx::make(scheme, "none");
    radio_model model;
    model.gains = { 1, 0, 0, 1 };
    const auto air = radio_channel::make(40, 2, 1, model);
    const auto sink = iq_sink::make({ { ends[1], "ci16_le", 2, {}, {} } });
    const auto source = iq_source::make({ { ends[0], "ci16_le", 2, {}, {} } }, {}, 0);
    const auto rx = link_rx::make(2, 64, {}, link_rx::default_passes, 3);
    const auto tap = gnuradio::make_block_sptr<sample_tap>(2, 1000);
    join(sending, 2, { tx, air, gnuradio::make_block_sptr<transmit_drain>(1e9), sink });
    join(receiving, 2, { source, rx });
    join(receiving, 2, { source, tap });
    receiving->msg_connect(rx, "advice", gr::blocks::message_debug::make(), "store");
    rx->keep_pdus();
    rx->keep_frames();
    sending->start();
    receiving->start();

    constexpr int frames = 200;
    size_t taken = 0;
    until([&](int turn) {
        if (turn < frames && turn % 2 == 0)
            tx->send(std::vector<uint8_t>(300));
        else if (turn < frames)
            tx->_post(pmt::mp("pdus"),
                      pmt::cons(pmt::PMT_NIL, pmt::make_u8vector(50, 1)));
        tx->set_flush_delay(turn % 2 * 0.01);
        tx->set_scheme(scheme, tx->fec());
        tx->set_code(scheme);
        tx->set_turns({ { scheme, "1/2" }, { scheme, "none" } });
        tx->send_pattern(turn == 0 ? 2 : 0);
        tx->set_fec(turn % 3 == 0 ? "none" : "3/4");
        tx->_post(pmt::mp("scheme"),
                  pmt::dict_add(pmt::make_dict(),
                                pmt::mp("constellation"),
                                pmt::mp(turn % 2 == 0 ? "qam4" : "qam16")));
        tx->set_queue_limit(frames + turn % 2);
        air->set_snr_db(40 + turn % 3);
        air->set_model(model);
        air->set_seed(1);
        rx->set_restart_at_marks(turn % 2 == 0);
        rx->set_full_effort(turn % 2 == 0);
        rx->keep_channels(8 + turn % 2);
        rx->reset();
        if (turn % 50 == 0 && rx->advice(true))
            require(!rx->channels().empty() && tx->next_code().name() == "rgy",
                    "the channels are kept");
        require(air->snr_db() >= 40 && air->seed() == 1 && rx->tones() > 0 &&
                    sink->clipped() == 0 && !source->has_leftovers(),
                "the samples pass whole");
        taken += rx->take_pdus().size();
        rx->take_frames();
        require(!sink->failure() && !source->failure() && tap->latest().size() == 2 &&
                    tx->frames() + tx->queued() + tx->dropped() <= frames + 3 &&
                    rx->stats().frames_bad == 0,
                "the link works");
        return taken == frames;
    });
    tx->abort();
    sending->wait();
    close(ends[1]);
    receiving->wait();
    close(ends[0]);
}

void modem(const code& scheme)
{
    const auto graph = gr::make_top_block("modem");
    const auto source = prbs_source::make(4);
    const auto encode = encoder::make(scheme);
    const auto heard = demodulator::make("single-carrier");
    const auto hard = ml_decoder::make(scheme);
    const auto counter = ber_sink::make(4);
    const auto checker = prbs_checker::make(4);
    join(graph, 1, { source, mapper::make(scheme.constellation()), encode });
    join(graph, 2, { encode, modulator::make("single-carrier"), heard });
    join(graph, 3, { heard, hard });
    join(graph, 1, { hard, checker });
    graph->connect(source, 0, counter, 0);
    graph->connect(hard, 0, counter, 1);
    graph->start();
    until([&](int) {
        require(heard->lost() + counter->lost_bits() + checker->lost_bits() +
                        counter->errors() ==
                    0,
                "nothing is lost");
        return heard->snr_db() > 30 && heard->codewords() > 10000 &&
               counter->bits() > 100000;
    });
    graph->stop();
    graph->wait();
}

void shared_simulation(const code& scheme)
{
    const simulation point(scheme, 15, 1);
    auto other = std::async(std::launch::async, [&] { return point.run(0, 50000); });
    require(point.run(0, 50000).bit_errors == other.get().bit_errors,
            "the counts repeat");
}

} // namespace

int main()
try {
    const code scheme("rgy", constellation("qam16"));
    decoders(scheme);
    switches(scheme);
    error_correction();
    burst(scheme);
    link_through_a_pipe(scheme);
    modem(scheme);
    shared_simulation(scheme);
    std::cout << "The threaded blocks ran.\n";
} catch (const std::exception& error) {
    std::cerr << "Failed: " << error.what() << '\n';
    return 1;
}
