// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codeword_block.h"
#include "core/codes/codeword_encoder.h"
#include "link/framing/schemes.h"
#include <gnuradio/stbc/encoder.h>
#include <utility>

namespace gr::stbc {
namespace {

//! The same code on other points, for as long as no call has brought one. To design r for
//! a user's own points can take seconds, so they keep the old r.
code moved_to(const code& old, const constellation& points)
{
    const auto [a, b] = old.dispersion();
    if (old.name() == "custom")
        return { a, b, points };
    if (points.name() != "custom")
        return link::named_code(old.name(), points.name());
    return { old.name(), points, old.r() == 0.0 ? std::nullopt : std::optional(old.r()) };
}

class encoder_impl : public encoder, public codeword_block
{
public:
    explicit encoder_impl(const code& code)
        : gr::block("encoder",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(2, 2, sizeof(gr_complex))),
          codeword_block({ code.symbols_per_codeword() }, { 2, 2 }),
          d_latest(code),
          d_mapper(keys().constellation, describe(code.constellation())),
          d_points(code.constellation()),
          d_code(code),
          d_encoder(code)
    {
        warn_of(code);
    }

    void set_code(const code& code) override
    {
        std::unique_lock lock(d_mutex);
        if (std::exchange(d_latest, code) == code)
            return;
        d_asked = now();
        d_mapper.ask(describe(code.constellation()));
        lock.unlock();
        warn_of(code);
    }

    std::optional<pmt::pmt_t> setting(const pmt::pmt_t& key) const override
    {
        return pmt::eq(key, keys().code) ? std::optional(describe(d_code)) : std::nullopt;
    }

    bool start() override
    {
        d_mapper.start(*this);
        return codeword_block::start();
    }

private:
    void warn_of(const code& code)
    {
        if (!code.warning().empty())
            d_logger->warn("{:s}", code.warning());
    }

    size_t prepare(const stretch& work) override
    {
        const switch_ahead tagged(work.tags, keys().constellation, work.count);
        std::unique_lock lock(d_mutex);
        try {
            if (const auto points = tagged.here ? tagged.here : d_mapper.take_due())
                d_points = constellation_in(*points);
            if (tagged.here)
                d_mapper.follow(*tagged.here);
        } catch (const std::exception& error) {
            d_logger->error("ignored a tag stbc_constellation: {:s}", error.what());
        }
        const code latest = d_latest;
        const moment asked = d_asked;
        lock.unlock();

        const bool fits = latest.constellation() == d_points;
        if (fits ? latest == d_code : d_code.constellation() == d_points)
            return tagged.next;
        // After a code of three symbols, a multiple of the period may never come.
        if (!tagged.here && nitems_read(0) % switch_period != 0 &&
            d_codewords_waited++ < switch_period)
            return 1;
        d_codewords_waited = 0;
        d_code = fits ? latest : moved_to(d_code, d_points);
        d_encoder = codeword_encoder(d_code);
        set_rates(d_code.symbols_per_codeword(), 2);
        add_tag(keys().code, describe(d_code));
        add_tag(keys().mark, mark_of(fits ? asked : now()));
        return tagged.next;
    }

    bool forwards(const pmt::pmt_t& key) const override
    {
        return !pmt::eq(key, keys().constellation);
    }

    void process(const stretch& work) override
    {
        d_encoder.from_symbols(static_cast<const gr_complex*>(work.in[0]),
                               work.count,
                               { { static_cast<gr_complex*>(work.out[0]),
                                   static_cast<gr_complex*>(work.out[1]) } });
    }

    std::mutex d_mutex;
    code d_latest; //!< that was asked for
    moment d_asked;
    follower d_mapper;
    constellation d_points; //!< of the symbols that are coming in
    size_t d_codewords_waited = 0;
    code d_code;
    codeword_encoder d_encoder;
};

} // namespace

encoder::sptr encoder::make(const code& code)
{
    return gnuradio::make_block_sptr<encoder_impl>(code);
}

} // namespace gr::stbc
