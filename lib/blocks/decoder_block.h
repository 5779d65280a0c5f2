// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/codeword_block.h"
#include "core/detect/detector.h"
#include "core/util/worker_pool.h"

namespace gr::stbc {

//! A block that takes antenna streams and CSI, and follows the encoder's code.
class decoder_block : public codeword_block
{
public:
    bool start() override;

protected:
    enum class output { per_symbol, per_bit };

    decoder_block(code code, int n_rx, int threads, output rate);

    //! Calls job(input, first, count) on slices of codewords `begin` to `end`.
    template <class Job>
    void share(const stretch& work, size_t begin, size_t end, Job job)
    {
        const size_t n_rx = work.in.size() - 1;
        kernels::observation in{
            {}, static_cast<const gr_complex*>(work.in[n_rx]), 2, n_rx
        };
        for (size_t rx = 0; rx < n_rx; rx++)
            in.y[rx] = static_cast<const gr_complex*>(work.in[rx]);
        d_pool.share(end - begin, [&](size_t first, size_t count) {
            job(advanced(in, begin + first), begin + first, count);
        });
    }

    void ask_for(const code& code) { d_encoder.ask(describe(code)); }

    // The rest are for the block's own thread.
    const code& own_code() const { return d_code; }

    //! Of that code. It is made anew only if the code or the choice has changed.
    const detector& detector_for(detector_choice choice);

private:
    size_t prepare(const stretch& work) override;
    bool passes(const pmt::pmt_t& key) const override;
    bool switch_to(const pmt::pmt_t& description);

    code d_code;
    int d_n_rx;
    output d_rate;
    follower d_encoder{ keys().code, describe(d_code) };
    std::shared_ptr<const detector> d_detector;
    detector_choice d_choice;
    worker_pool d_pool;
};

} // namespace gr::stbc
