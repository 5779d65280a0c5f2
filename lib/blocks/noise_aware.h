// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/decoder_block.h"
#include "blocks/messages.h"

namespace gr::stbc {

//! A decoder whose noise variance is set by a call, a message or a tag, unless it
//! has a noise port.
template <class Interface>
class noise_aware : public Interface, public decoder_block
{
public:
    void set_noise_var(double noise_var) final
    {
        require_noise_var(noise_var);
        d_noise_var = noise_var;
    }

    double noise_var() const final { return d_noise_var; }
    void set_code(const code& code) final { ask_for(code); }

protected:
    noise_aware(const code& code, double noise_var, int n_rx, int threads, output rate)
        : decoder_block(code, n_rx, threads, rate)
    {
        set_noise_var(noise_var);
        message_port_register_in(d_key);
        set_msg_handler(d_key, [this](const pmt::pmt_t& message) { update(message); });
    }

    //! Decodes codewords `begin` to `end`, which share a noise variance.
    virtual void
    decode(const stretch& work, size_t begin, size_t end, double variance) = 0;

private:
    void update(const pmt::pmt_t& message)
    {
        apply_number(
            message, d_key, *d_logger, [this](double value) { set_noise_var(value); });
    }

    void process(const stretch& work) final
    {
        if (has_noise_port())
            return decode(work, 0, work.count, 1);
        size_t done = 0;
        for (const tag_t& tag : work.tags)
            if (pmt::eqv(tag.key, d_key)) {
                decode(work, done, tag.offset, d_noise_var);
                done = tag.offset;
                update(tag.value);
            }
        decode(work, done, work.count, d_noise_var);
    }

    const pmt::pmt_t d_key = pmt::mp("noise_var");
    std::atomic<double> d_noise_var{ 1 };
};

} // namespace gr::stbc
