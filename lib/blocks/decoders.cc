// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that take antenna streams and CSI: hard decisions, LLRs and symbol
// estimates.
#include "blocks/noise_aware.h"
#include "core/codes/code_parts.h"
#include <gnuradio/stbc/linear_decoder.h>
#include <gnuradio/stbc/ml_decoder.h>
#include <gnuradio/stbc/soft_decoder.h>
#include <gnuradio/stbc/symbol_estimator.h>
#include <atomic>

namespace gr::stbc {
namespace {

class ml_decoder_impl : public ml_decoder, public decoder_block
{
public:
    ml_decoder_impl(const code& code,
                    int n_rx,
                    int threads,
                    const std::string& noise_port)
        : gr::block("ml_decoder",
                    decoder_inputs(n_rx, noise_port),
                    gr::io_signature::make(1, 1, sizeof(uint8_t))),
          decoder_block(code, n_rx, threads, output::per_symbol)
    {
    }

    void set_code(const code& code) override { ask_for(code); }

private:
    void process(const stretch& work) override
    {
        auto* labels = static_cast<uint8_t*>(work.out[0]);
        const detector& ml = *detector_for({});
        share(work, 0, work.count, [&](const auto& in, size_t first, size_t count) {
            ml.decide(in, count, labels + first * output_multiple());
        });
    }
};

class linear_decoder_impl : public noise_aware<linear_decoder>
{
public:
    linear_decoder_impl(const code& code,
                        const std::string& detector,
                        double noise_var,
                        int n_rx,
                        int threads,
                        const std::string& noise_port)
        : gr::block("linear_decoder",
                    decoder_inputs(n_rx, noise_port),
                    gr::io_signature::make(1, 1, sizeof(uint8_t))),
          noise_aware(code, noise_var, n_rx, threads, output::per_symbol),
          d_kind(find_detector(detector, code, n_rx))
    {
    }

private:
    void decode(const stretch& work, size_t begin, size_t end, double variance) override
    {
        auto* labels = static_cast<uint8_t*>(work.out[0]);
        const detector& linear = *detector_for({ no_clip, d_kind, variance });
        share(work, begin, end, [&](const auto& in, size_t first, size_t count) {
            linear.decide(in, count, labels + first * output_multiple());
        });
    }

    detector_kind d_kind;
};

class soft_decoder_impl : public noise_aware<soft_decoder>
{
public:
    soft_decoder_impl(const code& code,
                      double noise_var,
                      int n_rx,
                      int threads,
                      double clip,
                      const std::string& detector,
                      const std::string& noise_port)
        : gr::block("soft_decoder",
                    decoder_inputs(n_rx, noise_port),
                    gr::io_signature::make(1, 1, sizeof(float))),
          noise_aware(code, noise_var, n_rx, threads, output::per_bit),
          d_kind(find_detector(detector, code, n_rx))
    {
        set_clip(clip);
    }

    void set_clip(double clip) final
    {
        require_clip(clip);
        d_clip = clip;
    }

    double clip() const override { return d_clip; }

private:
    void decode(const stretch& work, size_t begin, size_t end, double variance) override
    {
        auto* llrs = static_cast<float*>(work.out[0]);
        // MMSE's LLRs take the variance from each call.
        const detector& soft = *detector_for({ d_clip, d_kind });
        share(work, begin, end, [&](const auto& in, size_t first, size_t count) {
            soft.soft_decide(in, count, variance, llrs + first * output_multiple());
        });
    }

    detector_kind d_kind;
    std::atomic<double> d_clip{ no_clip };
};

class symbol_estimator_impl : public symbol_estimator, public decoder_block
{
public:
    symbol_estimator_impl(const code& code, int n_rx)
        : gr::block("symbol_estimator",
                    antennas_and_csi(n_rx, false),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          decoder_block(code, n_rx, 1, output::per_symbol)
    {
    }

    void set_code(const code& code) override { ask_for(code); }

private:
    void process(const stretch& work) override
    {
        share(work, 0, work.count, [&](const auto& in, size_t, size_t count) {
            own_code().internals().ml->estimate(
                in, count, static_cast<gr_complex*>(work.out[0]));
        });
    }
};

} // namespace

symbol_estimator::sptr symbol_estimator::make(const code& code, int n_rx)
{
    return gnuradio::make_block_sptr<symbol_estimator_impl>(code, n_rx);
}

ml_decoder::sptr
ml_decoder::make(const code& code, int n_rx, int threads, const std::string& noise_port)
{
    return gnuradio::make_block_sptr<ml_decoder_impl>(code, n_rx, threads, noise_port);
}

soft_decoder::sptr
soft_decoder::make(const code& code, double noise_var, int n_rx, int threads)
{
    return make(code, noise_var, n_rx, threads, no_clip);
}

soft_decoder::sptr soft_decoder::make(const code& code,
                                      double noise_var,
                                      int n_rx,
                                      int threads,
                                      double clip,
                                      const std::string& detector,
                                      const std::string& noise_port)
{
    return gnuradio::make_block_sptr<soft_decoder_impl>(
        code, noise_var, n_rx, threads, clip, detector, noise_port);
}

linear_decoder::sptr linear_decoder::make(const code& code,
                                          const std::string& detector,
                                          double noise_var,
                                          int n_rx,
                                          int threads,
                                          const std::string& noise_port)
{
    return gnuradio::make_block_sptr<linear_decoder_impl>(
        code, detector, noise_var, n_rx, threads, noise_port);
}

} // namespace gr::stbc
