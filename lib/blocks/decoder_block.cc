// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoder_block.h"
#include <gnuradio/stbc/backend.h>

namespace gr::stbc {

decoder_block::decoder_block(code code, int n_rx, int threads, output rate)
    : codeword_block(antennas_and_csi_rates(n_rx, 2),
                     { rate == output::per_bit ? code.bits_per_codeword()
                                               : code.symbols_per_codeword() }),
      d_code(std::move(code)),
      d_n_rx(n_rx),
      d_rate(rate),
      d_pool(threads)
{
    enlarge_input_buffers();
    backend(); // A bad STBC_BACKEND fails here, not in the scheduler's thread.
}

bool decoder_block::start()
{
    d_has_encoder = d_encoder.start(*this) != nullptr;
    return codeword_block::start();
}

noise_cov decoder_block::noise_of(const stretch& work, size_t codeword) const
{
    const void* items = work.in.back();
    const bool variances =
        input_signature()->sizeof_stream_item(d_n_rx + 1) == sizeof(float);
    return kernels::advanced(variances
                                 ? noise_cov{ static_cast<const float*>(items) }
                                 : noise_cov{ static_cast<const gr_complex*>(items) },
                             static_cast<size_t>(d_n_rx),
                             codeword);
}

void decoder_block::note_invalid_noise(const stretch& work, size_t codeword)
{
    if (!d_told_of_noise.exchange(true))
        d_logger->warn(
            "codeword {:d} is erased, as any more like it will be: {:s}",
            work.first + codeword,
            noise_fault(noise_of(work, codeword), static_cast<size_t>(d_n_rx)));
}

const std::shared_ptr<const detector>& decoder_block::detector_for(detector_choice choice)
{
    if (d_detector && choice.clip == d_choice.clip &&
        choice.noise_var == d_choice.noise_var)
        return d_detector;
    d_choice = choice;
    try {
        if (choice.kind == detector_kind::zf)
            find_detector("zf", d_code, d_n_rx);
    } catch (const std::invalid_argument& error) {
        d_logger->error("{:s}. MMSE takes its place for this code.", error.what());
        choice.kind = detector_kind::mmse;
    }
    d_detector = make_detector(d_code, choice);
    return d_detector;
}

bool decoder_block::switch_to(const pmt::pmt_t& description)
{
    try {
        d_code = code_in(description);
    } catch (const std::exception& error) {
        d_logger->error("ignored a tag stbc_code: {:s}", error.what());
        return false;
    }
    d_detector.reset();
    if (d_rate != output::per_span)
        set_rates(2,
                  d_rate == output::per_bit ? d_code.bits_per_codeword()
                                            : d_code.symbols_per_codeword());
    return true;
}

size_t decoder_block::prepare(const stretch& work)
{
    const switch_ahead tagged(work.tags, keys().code, work.count);
    const unsigned width = d_code.constellation().bits_per_symbol();
    if (tagged.here && switch_to(*tagged.here)) {
        d_encoder.follow(describe(d_code));
        // Over the air only the code comes, and not the source's tag of the width.
        const unsigned next = d_code.constellation().bits_per_symbol();
        if (!d_has_encoder && next != width && forwards(keys().bits))
            add_tag(keys().bits, width_change(width, next));
    } else if (const auto due = d_encoder.take_due()) {
        switch_to(*due);
    }
    return tagged.next;
}

bool decoder_block::forwards(const pmt::pmt_t& key) const
{
    // A label's width, and the padding in the last labels, mean nothing in a stream of
    // LLRs or bits.
    return d_rate == output::per_symbol ||
           !(pmt::eq(key, keys().bits) || pmt::eq(key, keys().end));
}

} // namespace gr::stbc
