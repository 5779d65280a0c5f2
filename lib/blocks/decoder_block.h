// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/codeword_block.h"
#include "core/detect/detector.h"
#include "core/detect/whitening.h"
#include "core/util/worker_pool.h"
#include <atomic>

namespace gr::stbc {

//! A block that takes decoder_inputs(), and follows the encoder's code.
class decoder_block : public codeword_block
{
public:
    bool start() override;

protected:
    enum class output { per_symbol, per_bit, per_span };

    decoder_block(code code, int n_rx, int threads, output rate);

    bool has_noise_port() const { return input_signature()->min_streams() > d_n_rx + 1; }

    //! Calls job(input, first, count) on slices of codewords `begin` to `end`. With a
    //! noise port they are whitened, so that their noise has variance 1.
    template <class Job>
    void share(const stretch& work, size_t begin, size_t end, Job job)
    {
        const size_t n_rx = static_cast<size_t>(d_n_rx);
        kernels::observation in{
            {}, static_cast<const gr_complex*>(work.in[n_rx]), 2, n_rx
        };
        for (size_t rx = 0; rx < n_rx; rx++)
            in.y[rx] = static_cast<const gr_complex*>(work.in[rx]);
        d_pool.share(end - begin, [&](size_t first, size_t count) {
            first += begin;
            if (!has_noise_port())
                return job(advanced(in, first), first, count);
            const auto whitened = [&](const auto& white, size_t at, size_t some) {
                job(white, first + at, some);
            };
            if (const auto bad = for_whitened(
                    advanced(in, first), noise_of(work, first), count, whitened))
                note_invalid_noise(work, first + *bad);
        });
    }

    void ask_for(const code& code) { d_encoder.ask(describe(code)); }

    // The rest are for the block's own thread.
    const code& own_code() const { return d_code; }

    //! Of that code. It is made anew only if the code or the choice has changed.
    const std::shared_ptr<const detector>& detector_for(detector_choice choice);

private:
    noise_cov noise_of(const stretch& work, size_t codeword) const;
    void note_invalid_noise(const stretch& work, size_t codeword);
    size_t prepare(const stretch& work) override;
    bool forwards(const pmt::pmt_t& key) const override;
    bool switch_to(const pmt::pmt_t& description);

    code d_code;
    int d_n_rx;
    output d_rate;
    follower d_encoder{ keys().code, describe(d_code) };
    bool d_has_encoder = false; //!< upstream, in this flowgraph
    std::shared_ptr<const detector> d_detector;
    detector_choice d_choice;
    worker_pool d_pool;
    std::atomic<bool> d_told_of_noise{ false };
};

} // namespace gr::stbc
