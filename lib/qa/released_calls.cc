// SPDX-License-Identifier: GPL-3.0-or-later
// The C++ calls of every release still compile, and its structs keep their fields in
// order, since programs fill them by position.
#include <gnuradio/stbc/amplifier.h>
#include <gnuradio/stbc/amplifier_model.h>
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/ber_meter.h>
#include <gnuradio/stbc/ber_sink.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/coded_simulation.h>
#include <gnuradio/stbc/constellation.h>
#include <gnuradio/stbc/design.h>
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/fading_model.h>
#include <gnuradio/stbc/grc.h>
#include <gnuradio/stbc/interleaver.h>
#include <gnuradio/stbc/label_packer.h>
#include <gnuradio/stbc/label_unpacker.h>
#include <gnuradio/stbc/ldpc.h>
#include <gnuradio/stbc/ldpc_coders.h>
#include <gnuradio/stbc/linear_decoder.h>
#include <gnuradio/stbc/link_advice.h>
#include <gnuradio/stbc/link_rx.h>
#include <gnuradio/stbc/link_stats.h>
#include <gnuradio/stbc/link_tx.h>
#include <gnuradio/stbc/mapper.h>
#include <gnuradio/stbc/ml_decoder.h>
#include <gnuradio/stbc/prbs_checker.h>
#include <gnuradio/stbc/prbs_source.h>
#include <gnuradio/stbc/radio.h>
#include <gnuradio/stbc/radio_channel.h>
#include <gnuradio/stbc/radio_model.h>
#include <gnuradio/stbc/rayleigh_channel.h>
#include <gnuradio/stbc/simulation.h>
#include <gnuradio/stbc/soft_decoder.h>
#include <gnuradio/stbc/symbol_estimator.h>
#include <boost/preprocessor.hpp>

using namespace gr::stbc;

// It is only named, and never called.
template <class T>
T& some();
using text = std::string;
using numbers = std::vector<double>;
using samples = const gr_complex*;

#define GIVES(type, ...) \
    static_assert(std::is_convertible_v<decltype(__VA_ARGS__), type>, #__VA_ARGS__)

GIVES(std::vector<text>, backends());
GIVES(std::vector<text>, code::names());
GIVES(std::vector<text>, constellation::names());
GIVES(text, backend());
GIVES(text, code::usual_name(""));
GIVES(void, set_backend(""));

GIVES(constellation, constellation("qam4"));
GIVES(constellation, constellation(std::vector<gr_complex>()));
GIVES(constellation, constellation(std::vector<std::complex<double>>()));
GIVES(constellation, constellation(some<constellation>().to_digital()));
GIVES(constellation, grid_apsk({ 1, 2 }));
GIVES(constellation, search_labels(some<constellation>()));
GIVES(std::vector<gr_complex>, some<constellation>().points());
GIVES(double, some<constellation>().exact_points()[0].real());
GIVES(double, some<constellation>().size());
GIVES(double, some<constellation>().bits_per_symbol());
GIVES(double, some<constellation>().min_distance());
GIVES(double, some<constellation>().papr());
GIVES(double, some<constellation>().name().size());
GIVES(coefficient_design, optimise_r(some<constellation>()));
GIVES(std::vector<double>, gain_curve(some<constellation>(), { 0.5 }));
GIVES(std::optional<double>, grid_step(some<constellation>()));

GIVES(code, code("rgy", some<constellation>()));
GIVES(code, code("rgy", some<constellation>(), some<code>().r()));
GIVES(code,
      code(some<code>().dispersion()[0],
           some<code>().dispersion()[1],
           some<code>().constellation()));
GIVES(text, some<code>().name());
GIVES(text, some<code>().decoder());
GIVES(text, some<code>().warning());
GIVES(double, some<code>().symbols_per_codeword());
GIVES(double, some<code>().bits_per_codeword());
GIVES(double, some<code>().worst_difference().gain);
GIVES(double, some<code>().coding_gain());
GIVES(double, some<code>().full_diversity());
GIVES(double, some<code>().papr());
GIVES(void, some<code>().encode(&some<uint8_t>(), 1, &some<gr_complex>()));
GIVES(void, some<code>().decode(samples(), samples(), 2, 1, &some<uint8_t>()));
GIVES(void, some<code>().soft_decode(samples(), samples(), 2, 1, 0.1, &some<float>()));
GIVES(void,
      some<code>().estimate_symbols(samples(), samples(), 2, 1, &some<gr_complex>()));

GIVES(error_tally, simulation(some<code>(), 10, 1).run(0, 1));
GIVES(error_tally,
      simulation(some<code>(), 10, 1, 2, 1, fading_model{ 0, 0, 0, 0, 0, {} }, true)
          .run(0, 1));
GIVES(double, some<error_tally>().ber());
GIVES(double, some<error_tally>().cer());
GIVES(double, some<error_tally>().effective_errors());
GIVES(double, some<error_tally>().interval().first);

// Each block, with the fewest arguments and with the most.
GIVES(gr::block_sptr, mapper::make(some<constellation>()));
GIVES(gr::block_sptr, encoder::make(some<code>()));
GIVES(gr::block_sptr, rayleigh_channel::make(10));
GIVES(gr::block_sptr, rayleigh_channel::make(10, 2, 1, 0, fading_model()));
GIVES(gr::block_sptr, ml_decoder::make(some<code>()));
GIVES(gr::block_sptr, ml_decoder::make(some<code>(), 2, 1));
GIVES(gr::block_sptr, soft_decoder::make(some<code>(), 0.1));
GIVES(gr::block_sptr, soft_decoder::make(some<code>(), 0.1, 2, 1));
GIVES(gr::block_sptr, symbol_estimator::make(some<code>()));
GIVES(gr::block_sptr, symbol_estimator::make(some<code>(), 2));
GIVES(gr::block_sptr, ber_sink::make(4));
GIVES(gr::block_sptr, prbs_source::make(4));
GIVES(gr::block_sptr, prbs_source::make(4, 31));
GIVES(gr::block_sptr, prbs_checker::make(4));
GIVES(gr::block_sptr, prbs_checker::make(4, 31, 1000));
GIVES(gr::block_sptr, radio_channel::make(10));
GIVES(gr::block_sptr, radio_channel::make(10, 2, 0, radio_model()));
GIVES(gr::block_sptr, link_tx::make(some<code>()));
GIVES(gr::block_sptr, link_tx::make(some<code>(), "idle", 64, 0.7, 1500));
GIVES(gr::block_sptr, link_rx::make());
GIVES(gr::block_sptr, link_rx::make(2, 64, { some<code>() }));

// Error correction, the linear detectors and the amplifier.
GIVES(bool, some<code>() == some<code>() || some<code>() != some<code>());
GIVES(bool, some<constellation>() == some<constellation>());
GIVES(bool, some<constellation>() != some<constellation>());
GIVES(std::vector<text>, code::detectors());
GIVES(void,
      some<code>().soft_decode(samples(), samples(), 2, 1, 0.1, no_clip, &some<float>()));
GIVES(void,
      some<code>().decode_by(
          "zf", samples(), samples(), 2, 1, std::nullopt, &some<uint8_t>()));
GIVES(void,
      some<code>().soft_decode_by(
          "mmse", samples(), samples(), 2, 1, 0.1, 8, &some<float>()));

GIVES(ldpc, ldpc("3/4"));
GIVES(ldpc, ldpc("3/4", ldpc::default_length));
GIVES(std::vector<text>, ldpc::rates());
GIVES(std::vector<int>, ldpc::lengths());
GIVES(text, some<ldpc>().rate());
GIVES(size_t, some<ldpc>().k() + some<ldpc>().n());
GIVES(void, some<ldpc>().encode(&some<uint8_t>(), 1, &some<uint8_t>()));
GIVES(size_t, some<ldpc>().decode(&some<float>(), 1, &some<uint8_t>()).failures);
GIVES(uint64_t,
      some<ldpc>()
          .decode(&some<float>(), 1, &some<uint8_t>(), ldpc::max_iterations)
          .iterations);
GIVES(gr::fec::generic_encoder::sptr, ldpc_encoder(some<ldpc>()));
GIVES(gr::fec::generic_decoder::sptr, ldpc_decoder(some<ldpc>()));
GIVES(gr::fec::generic_decoder::sptr,
      ldpc_decoder(some<ldpc>(), ldpc::default_iterations));
GIVES(std::vector<uint32_t>, interleaver_order(8));

GIVES(amplifier_model, amplifier_model("saleh"));
GIVES(amplifier_model, amplifier_model(numbers(), numbers()));
GIVES(amplifier_model, amplifier_model(numbers(), numbers(), numbers()));
GIVES(text, some<amplifier_model>().name());
GIVES(std::complex<double>, some<amplifier_model>().response(1));
GIVES(operating_point, find_operating_point(some<code>(), some<amplifier_setting>()));

GIVES(std::vector<gr_complex>, draw_fades(fading_model(), 2, 1, 0, 1));
GIVES(error_tally,
      simulation(some<code>(), 10, 1, 2, 1, {}, false, transceiver()).run(0, 1));
GIVES(std::optional<operating_point>, some<simulation>().amplifier_point());
GIVES(bool, some<simulation>().cluster() < simulation::max_cluster);
GIVES(void, some<simulation>().cancel());
GIVES(void, some<error_tally>().add(error_tally()));
GIVES(double, some<error_tally>().codeword_interval().first);
GIVES(coded_tally, coded_simulation(some<code>(), some<ldpc>(), 10, 1).run(0, 1));
GIVES(coded_tally,
      coded_simulation(some<code>(),
                       some<ldpc>(),
                       10,
                       1,
                       2,
                       1,
                       fading_model(),
                       true,
                       coded_simulation::default_clip,
                       transceiver())
          .run(0, 1));
GIVES(std::optional<operating_point>, some<coded_simulation>().amplifier_point());
GIVES(uint64_t, some<coded_simulation>().codewords_per_block());
GIVES(uint64_t, some<coded_simulation>().cluster());
GIVES(void, some<coded_simulation>().cancel());
GIVES(error_tally&, some<coded_tally>());
GIVES(void, some<coded_tally>().add(coded_tally()));
GIVES(double, some<coded_tally>().bler());
GIVES(double, some<coded_tally>().effective_block_errors());
GIVES(double, some<coded_tally>().block_interval().first);
GIVES(uint64_t, some<coded_tally>().blocks + some<coded_tally>().block_errors);
GIVES(double, some<coded_tally>().weighted_block_errors);
GIVES(double, some<coded_tally>().weighted_block_squares);

GIVES(gr::block_sptr, amplifier::make(some<amplifier_model>(), 5, some<code>()));
GIVES(gr::block_sptr, amplifier::make(some<amplifier_model>(), 5, 0.5));
GIVES(gr::block_sptr, ber_meter::make(some<code>(), 10));
GIVES(gr::block_sptr, ber_meter::make(some<code>(), 10, 1, some<ldpc>()));
GIVES(gr::block_sptr, label_packer::make(4));
GIVES(gr::block_sptr, label_packer::make(4, 8));
GIVES(gr::block_sptr, label_unpacker::make(4));
GIVES(gr::block_sptr, label_unpacker::make(4, 8));
GIVES(gr::block_sptr, linear_decoder::make(some<code>(), "zf", 0.1));
GIVES(gr::block_sptr, linear_decoder::make(some<code>(), "zf", 0.1, 2, 1));
GIVES(gr::block_sptr, soft_decoder::make(some<code>(), 0.1, 2, 1, 8));
GIVES(gr::block_sptr, soft_decoder::make(some<code>(), 0.1, 2, 1, 8, "mmse"));
GIVES(gr::block_sptr, link_tx::make(some<code>(), "idle", 64, 0.7, 1500, "3/4"));
GIVES(gr::hier_block2_sptr, radio::make_sink(radio_settings()));
GIVES(gr::hier_block2_sptr, radio::make_source(radio_settings()));
GIVES(gr::hier_block2_sptr, radio::make_source(radio_settings(), 2));

// What GRC's C++ output calls.
GIVES(const code&, grc::variable<code>(some<std::function<code(const text&)>>()) = "");
GIVES(text, some<grc::variable<ldpc>>());
GIVES(std::vector<matrix2>, grc::matrices({ 1, 0, 0, 1 }));
GIVES(double, grc::clip(0));

// The blocks' methods.
#define HAS(block, type, ...) GIVES(type, some<block::sptr>()->__VA_ARGS__)

HAS(amplifier, void, set_backoff_db(5));
HAS(amplifier, double, backoff_db());
HAS(amplifier, double, gain());
HAS(amplifier, double, output_backoff_db());
HAS(ber_meter, std::vector<measured_point>, points());
HAS(ber_meter, bool, points().size() < ber_meter::max_points);
HAS(ber_meter, void, set_snr_db(10));
HAS(ber_meter, bool, snr_confirmed());
HAS(ber_meter, void, reset());
HAS(ber_sink, uint64_t, bits());
HAS(ber_sink, uint64_t, errors());
HAS(ber_sink, double, ber());
HAS(ber_sink, void, reset());
HAS(ber_sink, void, set_restart_at_marks(true));
HAS(ber_sink, void, set_settling_bits(8));
HAS(ber_sink, void, set_bits_per_symbol(4));
HAS(encoder, void, set_code(some<code>()));
HAS(label_packer, void, set_bits_per_symbol(4));
HAS(label_unpacker, void, set_bits_per_symbol(4));
HAS(linear_decoder, void, set_noise_var(0.1));
HAS(linear_decoder, double, noise_var());
HAS(linear_decoder, void, set_code(some<code>()));
HAS(link_rx, link_stats, stats());
HAS(link_rx, void, keep_pdus());
HAS(link_rx, std::vector<std::vector<uint8_t>>, take_pdus());
HAS(link_rx, std::optional<link_advice>, advice());
HAS(link_rx, std::optional<link_advice>, advice(true));
HAS(link_rx, void, keep_channels(8));
HAS(link_rx, std::vector<gr_complex>, channels());
HAS(link_rx, size_t, tones());
HAS(link_rx, void, reset());
HAS(link_rx, void, set_restart_at_marks(true));
HAS(link_tx, void, send(std::vector<uint8_t>(link_tx::max_pdu)));
HAS(link_tx, void, close());
HAS(link_tx, void, close_after(1));
HAS(link_tx, size_t, frame_length(1500));
HAS(link_tx, uint64_t, samples());
HAS(link_tx, uint64_t, frames());
HAS(link_tx, uint64_t, queued());
HAS(link_tx, uint64_t, dropped());
HAS(link_tx, void, abort());
HAS(link_tx, void, set_flush_delay(0.1));
HAS(link_tx, void, set_scheme(some<code>(), "3/4"));
HAS(link_tx, void, set_code(some<code>()));
HAS(link_tx, void, set_fec("3/4"));
HAS(link_tx, code, next_code());
HAS(link_tx, text, fec());
HAS(mapper, uint64_t, bad_labels());
HAS(mapper, void, set_constellation(some<constellation>()));
HAS(ml_decoder, void, set_code(some<code>()));
HAS(prbs_checker, bool, locked());
HAS(prbs_checker, uint64_t, slips());
HAS(prbs_checker, uint64_t, bits());
HAS(prbs_checker, uint64_t, errors());
HAS(prbs_checker, uint64_t, window_bits());
HAS(prbs_checker, uint64_t, window_errors());
HAS(prbs_checker, void, reset());
HAS(prbs_checker, void, set_restart_at_marks(true));
HAS(prbs_checker, void, set_settling_bits(8));
HAS(prbs_checker, void, set_bits_per_symbol(4));
HAS(prbs_source, void, set_bits_per_symbol(4));
HAS(radio, void, set_gain(20));
HAS(radio, void, set_freq(915e6));
HAS(radio_channel, void, set_snr_db(10));
HAS(radio_channel, double, snr_db());
HAS(radio_channel, uint64_t, seed());
HAS(rayleigh_channel, void, set_snr_db(10));
HAS(rayleigh_channel, double, snr_db());
HAS(rayleigh_channel, double, noise_var());
HAS(rayleigh_channel, uint64_t, seed());
HAS(soft_decoder, void, set_noise_var(0.1));
HAS(soft_decoder, double, noise_var());
HAS(soft_decoder, void, set_clip(8));
HAS(soft_decoder, double, clip());
HAS(soft_decoder, void, set_code(some<code>()));
HAS(symbol_estimator, void, set_code(some<code>()));

//! Programs fill a struct by position, so it may gain fields only at its end. Whether
//! these lie in order from its start, with no room between two of them for another.
template <class... Places>
constexpr bool are_first(Places... places)
{
    size_t end = 0;
    for (const auto [offset, size, alignment] : { places... }) {
        if (offset != (end + alignment - 1) / alignment * alignment)
            return false;
        end = offset + size;
    }
    return true;
}

#define PLACE(unused, name, field)                         \
    (std::array<size_t, 3>{ offsetof(name, field),         \
                            sizeof(decltype(name::field)), \
                            alignof(decltype(name::field)) })
#define BEGINS_WITH(name, ...)                                               \
    static_assert(are_first(BOOST_PP_SEQ_ENUM(BOOST_PP_SEQ_TRANSFORM(        \
                      PLACE, name, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__)))), \
                  #name)

// None has a virtual base, so every compiler gives their offsets.
#pragma GCC diagnostic ignored "-Winvalid-offsetof"
// clang-format off
BEGINS_WITH(amplifier_setting, model, backoff_db, rolloff);
BEGINS_WITH(coefficient_design, r, t, method, case1_t, case1_gain);
BEGINS_WITH(error_tally, codewords, codeword_errors, bits, bit_errors, clusters,
            weighted_codeword_errors, weighted_bit_errors, weighted_squares,
            heavy_cluster, weighted_codeword_squares);
BEGINS_WITH(fading_model, rician_k, tx_correlation, rx_correlation, doppler, csi_error,
            matrices);
BEGINS_WITH(gain_witness, gain, difference);
BEGINS_WITH(link_advice, code, constellation, fec, bits_per_sample, frame_loss);
BEGINS_WITH(link_stats, frames_ok, frames_bad, frames_lost, bad_headers, overflows, bits,
            errors, samples, snr_db, carrier_offset, condition_db, duplicates,
            antenna_offset, raw_bits, raw_errors, payload_bytes, air_samples,
            spur_frequency, spur_db);
BEGINS_WITH(measured_point, code, snr_db, tally);
BEGINS_WITH(operating_point, gain, output_backoff_db);
BEGINS_WITH(radio_model, delays, powers_db, gains, doppler, carrier_offset, clock_ppm,
            tx_skew, rx_skew, phase_noise_deg, dc, iq_gain_db, iq_phase_deg, level,
            input_power, tones, burst_db, burst_length, burst_period, interference,
            interference_db, gain_step_db, gain_step_period, room_length, amplifier,
            backoff_db);
BEGINS_WITH(radio_settings, soapy, args, freq, rate, gain, antenna, clock_source,
            time_source, subdev, sync, lo_offset);
BEGINS_WITH(transceiver, detector, amplifier);
// clang-format on
