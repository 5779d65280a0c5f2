// SPDX-License-Identifier: GPL-3.0-or-later
// The C++ calls of version 1.0 still compile. The blocks' own methods are pinned through
// their Python bindings, in qa_released.py.
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/ber_sink.h>
#include <gnuradio/stbc/design.h>
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/link_rx.h>
#include <gnuradio/stbc/link_tx.h>
#include <gnuradio/stbc/mapper.h>
#include <gnuradio/stbc/ml_decoder.h>
#include <gnuradio/stbc/prbs_checker.h>
#include <gnuradio/stbc/prbs_source.h>
#include <gnuradio/stbc/radio_channel.h>
#include <gnuradio/stbc/rayleigh_channel.h>
#include <gnuradio/stbc/simulation.h>
#include <gnuradio/stbc/soft_decoder.h>
#include <gnuradio/stbc/symbol_estimator.h>

using namespace gr::stbc;

// It is only named, and never called.
template <class T>
T& some();
using text = std::string;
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
