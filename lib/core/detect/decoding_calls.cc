// SPDX-License-Identifier: GPL-3.0-or-later
// The members of `code` that decode: each checks its arguments and runs a detector.
#include "core/codes/code_parts.h"
#include "core/detect/noise_estimate.h"
#include "core/detect/whitening.h"

namespace gr::stbc {
namespace {

//! for_whitened(), but invalid noise is an error.
template <class Job>
void in_white_noise(const kernels::observation& in,
                    const noise_cov& noise,
                    size_t codewords,
                    Job job)
{
    if (const auto invalid = for_whitened(in, noise, codewords, job))
        throw std::invalid_argument(
            (noise.shared ? "" : join_text("in codeword ", *invalid, ", ")) +
            noise_fault(kernels::advanced(noise, in.n_rx, *invalid), in.n_rx));
}

void require_no_nan(const float* prior, size_t codewords, size_t width)
{
    const auto is_nan = [](float llr) { return std::isnan(llr); };
    const float* end = prior + codewords * width;
    // Counting vectorises, where a search does not.
    if (std::count_if(prior, end, is_nan) != 0)
        throw std::invalid_argument(
            join_text("in codeword ",
                      (std::find_if(prior, end, is_nan) - prior) / width,
                      ", prior is NaN; give 0 for a bit of which nothing is known"));
}

} // namespace

void code::decode(const gr_complex* y,
                  const gr_complex* h,
                  int n_rx,
                  size_t codewords,
                  uint8_t* labels) const
{
    d_parts->ml->decide(packed(y, h, n_rx), codewords, labels);
}

void code::soft_decode(const gr_complex* y,
                       const gr_complex* h,
                       int n_rx,
                       size_t codewords,
                       double noise_var,
                       float* llrs) const
{
    soft_decode(y, h, n_rx, codewords, noise_var, no_clip, llrs);
}

void code::soft_decode(const gr_complex* y,
                       const gr_complex* h,
                       int n_rx,
                       size_t codewords,
                       double noise_var,
                       double clip,
                       float* llrs) const
{
    soft_decode_by("ml", y, h, n_rx, codewords, noise_var, clip, llrs);
}

void code::decode_by(const std::string& detector,
                     const gr_complex* y,
                     const gr_complex* h,
                     int n_rx,
                     size_t codewords,
                     std::optional<double> noise_var,
                     uint8_t* labels) const
{
    detector_choice choice{ no_clip, find_detector(detector, *this, n_rx) };
    const kernels::observation in = packed(y, h, n_rx);
    if (noise_var)
        require_noise_var(*noise_var);
    if (choice.kind == detector_kind::mmse)
        choice.noise_var =
            noise_var ? *noise_var : estimate_noise_var(*this, in, codewords);
    make_detector(*this, choice)->decide(in, codewords, labels);
}

void code::soft_decode_by(const std::string& detector,
                          const gr_complex* y,
                          const gr_complex* h,
                          int n_rx,
                          size_t codewords,
                          double noise_var,
                          double clip,
                          float* llrs) const
{
    soft_decode(
        y, h, n_rx, codewords, { &noise_var, true }, nullptr, llrs, clip, detector);
}

void code::decode(const gr_complex* y,
                  const gr_complex* h,
                  int n_rx,
                  size_t codewords,
                  const noise_cov& noise,
                  uint8_t* labels,
                  const std::string& detector) const
{
    const auto hard =
        make_detector(*this, { no_clip, find_detector(detector, *this, n_rx), 1 });
    in_white_noise(packed(y, h, n_rx),
                   noise,
                   codewords,
                   [&](const auto& in, size_t first, size_t count) {
                       hard->decide(in, count, labels + first * symbols_per_codeword());
                   });
}

void code::soft_decode(const gr_complex* y,
                       const gr_complex* h,
                       int n_rx,
                       size_t codewords,
                       const noise_cov& noise,
                       const float* prior,
                       float* llrs,
                       double clip,
                       const std::string& detector) const
{
    const auto soft =
        make_detector(*this, { clip, find_detector(detector, *this, n_rx) });
    const size_t width = bits_per_codeword();
    if (prior) {
        require_priors(find_detector(detector, *this, n_rx));
        require_no_nan(prior, codewords, width);
    }
    const auto detect =
        [&](kernels::observation in, size_t first, size_t count, double noise_var = 1) {
            if (prior)
                in.prior = { prior + first * width, width };
            soft->soft_decide(in, count, noise_var, llrs + first * width);
        };
    // White noise of one variance needs no whitening.
    if (const auto* variance = std::get_if<const double*>(&noise.values);
        variance && noise.shared) {
        require_noise_var(**variance);
        detect(packed(y, h, n_rx), 0, codewords, **variance);
    } else {
        in_white_noise(packed(y, h, n_rx), noise, codewords, detect);
    }
}

void code::estimate_symbols(const gr_complex* y,
                            const gr_complex* h,
                            int n_rx,
                            size_t codewords,
                            gr_complex* symbols) const
{
    d_parts->ml->estimate(packed(y, h, n_rx), codewords, symbols);
}

} // namespace gr::stbc
