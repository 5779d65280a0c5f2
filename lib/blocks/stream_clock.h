// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>
#include <cmath>

namespace gr::stbc {

/*!
 * Tells a gap in a radio's samples from a retune. gr-uhd and gr-soapy mark both with the
 * tags rx_time, rx_rate and rx_freq, and only the time shows whether samples are missing.
 */
class stream_clock
{
public:
    //! Whether `tag` marks a gap. Give it every tag in order, with those around it.
    bool marks_gap(const tag_t& tag, const std::vector<tag_t>& around)
    {
        if (!pmt::eq(tag.key, d_time_key))
            return false;
        const mark before = d_latest;
        const mark& now = d_latest = read(tag, around);
        if (tag.offset == 0)
            return false;
        const double elapsed =
            (now.seconds - before.seconds) + (now.fraction - before.fraction);
        // A bladeRF's two-channel stream has no time, so there the carrier must tell.
        if (elapsed == 0)
            return !(std::abs(now.freq - before.freq) > 0);
        const auto samples = static_cast<double>(now.offset - before.offset);
        return !(std::abs(elapsed * before.rate - samples) < 0.5);
    }

    //! Samples a second, or NaN unless a radio's tags have said.
    double rate() const
    {
        return d_latest.rate > 0 && std::isfinite(d_latest.rate) ? d_latest.rate : NAN;
    }

private:
    //! NaN stands for whatever the tags do not say.
    struct mark {
        uint64_t offset = 0;
        double seconds = NAN, fraction = NAN, rate = NAN, freq = NAN;
    };

    static double number(const pmt::pmt_t& value)
    {
        if (pmt::is_uint64(value))
            return static_cast<double>(pmt::to_uint64(value));
        return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value)
                                                             : NAN;
    }

    mark read(const tag_t& time, const std::vector<tag_t>& around) const
    {
        mark found{ time.offset };
        if (pmt::is_tuple(time.value) && pmt::length(time.value) == 2) {
            found.seconds = number(pmt::tuple_ref(time.value, 0));
            found.fraction = number(pmt::tuple_ref(time.value, 1));
        }
        for (const tag_t& tag : around) {
            if (tag.offset == time.offset && pmt::eq(tag.key, d_rate_key))
                found.rate = number(tag.value);
            if (tag.offset == time.offset && pmt::eq(tag.key, d_freq_key))
                found.freq = number(tag.value);
        }
        return found;
    }

    const pmt::pmt_t d_time_key = pmt::mp("rx_time"), d_rate_key = pmt::mp("rx_rate"),
                     d_freq_key = pmt::mp("rx_freq");
    mark d_latest;
};

} // namespace gr::stbc
