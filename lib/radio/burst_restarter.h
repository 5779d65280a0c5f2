// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "radio/burst_monitor.h"
#include <gnuradio/sync_block.h>
#include <gnuradio/uhd/usrp_block.h>
#include <algorithm>

namespace gr::stbc {

/*!
 * Passes two antennas on to a usrp_sink, and begins a new burst whenever one is late.
 *
 * With two channels, gr-uhd times every packet from the start of its burst. After an
 * underflow all are late. An X310, N310 or X410 discards them no faster than real time,
 * so it would never send again. Packets with no time would let the antennas slip apart.
 */
class burst_restarter : public gr::sync_block
{
public:
    burst_restarter(std::shared_ptr<gr::uhd::usrp_block> usrp,
                    std::shared_ptr<burst_monitor> monitor,
                    double rate)
        : gr::sync_block("burst_restarter", radio_antennas(2), radio_antennas(2)),
          d_usrp(std::move(usrp)),
          d_monitor(std::move(monitor)),
          d_rate(rate)
    {
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

    bool start() override
    {
        d_due.reset();
        d_ended = false;
        return true;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        if (!d_due)
            d_due = d_usrp->get_time_now().get_real_secs() + first_lead;
        if (d_ended) {
            begin_burst();
        } else if (d_monitor->is_late()) {
            add_item_tag(0, nitems_written(0) + count - 1, pmt::mp("tx_eob"), pmt::PMT_T);
            d_ended = true;
        }
        for (size_t port = 0; port < 2; port++)
            std::copy_n(static_cast<const gr_complex*>(in[port]),
                        count,
                        static_cast<gr_complex*>(out[port]));
        d_due = d_due.value_or(0) + count / d_rate;
        return count;
    }

private:
    //! Seconds by which gr-uhd times the first burst ahead.
    static constexpr double first_lead = 0.15;
    //! The late samples that must be discarded first: an X310's 131,072, and those on
    //! their way to it.
    static constexpr double backlog = 160000;
    //! Seconds for the first new samples to reach the radio.
    static constexpr double lead = 0.05;

    // A B210 has caught up by now, and must first send what it holds.
    void begin_burst()
    {
        const double now = d_usrp->get_time_now().get_real_secs();
        const double start = std::max(now + backlog / d_rate, d_due.value_or(now)) + lead;
        const ::uhd::time_spec_t time(start);
        add_item_tag(0, nitems_written(0), pmt::mp("tx_sob"), pmt::PMT_T);
        add_item_tag(0,
                     nitems_written(0),
                     pmt::mp("tx_time"),
                     pmt::make_tuple(pmt::from_uint64(time.get_full_secs()),
                                     pmt::from_double(time.get_frac_secs())));
        // A report that it began late has about the time that it should have.
        d_monitor->follow_burst(start - lead / 2);
        d_due = start;
        d_ended = false;
    }

    const std::shared_ptr<gr::uhd::usrp_block> d_usrp;
    const std::shared_ptr<burst_monitor> d_monitor;
    double d_rate;
    std::optional<double> d_due; //!< the radio's time for the next sample
    bool d_ended = false;
};

} // namespace gr::stbc
