// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bicm/bicm_stream.h"
#include "core/util/common.h"

namespace gr::stbc {

bicm_stream::bicm_stream(const ldpc& fec, size_t blocks, int n_rx)
    : d_plan{ fec.n(), fec.k(), blocks, blocks * fec.k(), blocks * fec.n() }, d_n_rx(n_rx)
{
}

void bicm_stream::hold(const codeword_run& run,
                       const std::shared_ptr<const detector>& owner)
{
    const kernels::observation& in = run.in;
    for (size_t i = 0; i < run.codewords; i++)
        for (size_t rx = 0; rx < in.n_rx; rx++)
            d_y.insert(
                d_y.end(), in.y[rx] + i * in.y_stride, in.y[rx] + i * in.y_stride + 2);
    d_h.insert(d_h.end(), in.h, in.h + 2 * in.n_rx * run.codewords);
    d_held += run.codewords * run.width;
    if (!d_runs.empty() && d_runs.back().soft == run.soft &&
        d_runs.back().noise_var == run.noise_var) {
        d_runs.back().codewords += run.codewords;
    } else {
        d_runs.push_back(run);
        d_owners.push_back(owner);
    }
}

uint8_t* bicm_stream::decode_span(int passes, uint8_t* information)
{
    kernels::observation next = packed(d_y.data(), d_h.data(), d_n_rx);
    for (codeword_run& run : d_runs) {
        run.in = next;
        next = advanced(next, run.codewords);
    }
    const std::vector<uint8_t>& bits = d_codec.decode(d_plan, d_runs, passes, d_skipped);

    d_held -= d_plan.sent;
    const size_t kept = d_held > 0 ? 1 : 0;
    d_skipped = kept * d_runs.back().width - d_held;
    d_runs.back().codewords = kept;
    const auto keep_last = [](auto& values, size_t count) {
        values.erase(values.begin(), values.end() - static_cast<ptrdiff_t>(count));
    };
    keep_last(d_runs, kept);
    keep_last(d_owners, kept);
    keep_last(d_y, 2 * next.n_rx * kept);
    keep_last(d_h, 2 * next.n_rx * kept);
    return std::copy(bits.begin(), bits.end(), information);
}

uint8_t* bicm_stream::push(const codeword_run& run,
                           const std::shared_ptr<const detector>& owner,
                           int passes,
                           uint8_t* information)
{
    codeword_run part = run;
    for (size_t done = 0; done < run.codewords; done += part.codewords) {
        part.in = advanced(run.in, done);
        part.codewords =
            std::min(run.codewords - done, divide_up(d_plan.sent - d_held, run.width));
        hold(part, owner);
        if (d_held >= d_plan.sent)
            information = decode_span(passes, information);
    }
    return information;
}

} // namespace gr::stbc
