// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/noise_aware.h"
#include "core/bicm/bicm_stream.h"
#include <gnuradio/stbc/iterative_decoder.h>

namespace gr::stbc {
namespace {

//! The longest interleaver holds 2^20 bits.
constexpr int most_blocks = 512;

class iterative_decoder_impl : public noise_aware<iterative_decoder>
{
public:
    iterative_decoder_impl(const code& code,
                           const ldpc& fec,
                           double noise_var,
                           int n_rx,
                           int passes,
                           double clip,
                           size_t blocks,
                           const std::string& noise_port)
        : gr::block("iterative_decoder",
                    decoder_inputs(n_rx, noise_port),
                    gr::io_signature::make(1, 1, sizeof(uint8_t))),
          noise_aware(code, noise_var, n_rx, 1, output::per_span),
          d_clip(clip),
          d_fresh(fec, blocks, n_rx),
          d_stream(d_fresh)
    {
        require_clip(clip);
        set_passes(passes);
        set_rates(2, d_stream.plan().information);
        enlarge_input_buffers();
        set_min_output_buffer(0, std::max(min_output_buffer(0), 4L * output_multiple()));
    }

    void set_passes(int passes) final
    {
        require_passes(passes);
        d_passes = passes;
    }

    int passes() const override { return d_passes; }

    // A flowgraph that was only locked goes on where it was.
    bool start() override
    {
        if (nitems_read(0) == 0)
            d_stream = d_fresh;
        return decoder_block::start();
    }

private:
    size_t items_for(size_t, size_t codewords) const override
    {
        const block_plan& span = d_stream.plan();
        return (d_stream.held() + codewords * own_code().bits_per_codeword()) /
               span.sent * span.information;
    }

    size_t codewords_for(size_t items) const override
    {
        const block_plan& span = d_stream.plan();
        return ((items / span.information + 1) * span.sent - 1 - d_stream.held()) /
               own_code().bits_per_codeword();
    }

    void decode(const stretch& work, size_t begin, size_t end, double variance) override
    {
        if (begin == 0)
            d_next = static_cast<uint8_t*>(work.out[0]);
        const auto& soft = detector_for({ d_clip });
        share(work, begin, end, [&](const auto& in, size_t, size_t count) {
            d_next = d_stream.push(
                { soft.get(), in, count, own_code().bits_per_codeword(), variance },
                soft,
                d_passes,
                d_next);
        });
    }

    double d_clip;
    std::atomic<int> d_passes{ 1 };
    const bicm_stream d_fresh;
    bicm_stream d_stream;
    uint8_t* d_next = nullptr;
};

} // namespace

iterative_decoder::sptr iterative_decoder::make(const code& code,
                                                const ldpc& fec,
                                                double noise_var,
                                                int n_rx,
                                                int passes,
                                                double clip,
                                                int blocks,
                                                const std::string& noise_port)
{
    require_range("blocks", blocks, 1, most_blocks);
    return gnuradio::make_block_sptr<iterative_decoder_impl>(code,
                                                             fec,
                                                             noise_var,
                                                             n_rx,
                                                             passes,
                                                             clip,
                                                             static_cast<size_t>(blocks),
                                                             noise_port);
}

} // namespace gr::stbc
