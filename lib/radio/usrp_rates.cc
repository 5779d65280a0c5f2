// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/usrp_rates.h"
#include <uhd/exception.hpp>

namespace gr::stbc {
namespace {

//! An X410's usual master clock, which few round rates divide.
constexpr double x410_clock = 245.76e6;
//! On the wire, where each is two 16-bit numbers.
constexpr double bytes_a_sample = 4;
//! No USRP divides its clock by more.
constexpr long most_ratio = 1024;

// The half-band filters work only on an even ratio of the master clock to the rate. An
// odd one leaves a CIC filter alone, which droops by 10 dB at the outermost subcarrier
// and lets aliases in.
bool is_filtered_well(double clock, double rate)
{
    const long ratio = std::lround(clock / rate);
    return ratio == 1 || ratio % 2 == 0;
}

//! In whole hertz, so that another radio may have it too. 0 if there is none.
double nearest_good_rate(gr::uhd::usrp_block& usrp, double clock, double wanted)
{
    std::vector<double> rates;
    for (long ratio = 2; ratio <= most_ratio; ratio += 2)
        if (std::lround(clock) % ratio == 0)
            rates.push_back(clock / static_cast<double>(ratio));
    std::sort(rates.begin(), rates.end(), [&](double a, double b) {
        return std::abs(std::log(a / wanted)) < std::abs(std::log(b / wanted));
    });
    for (const double rate : rates) {
        usrp.set_samp_rate(rate);
        if (std::abs(usrp.get_samp_rate() - rate) < 1)
            return rate;
    }
    return 0;
}

} // namespace

void set_usrp_rate(gr::uhd::usrp_block& usrp, const radio_stream& stream)
{
    const double wanted = stream.settings.rate;
    usrp.set_samp_rate(wanted);
    const double actual = usrp.get_samp_rate(), clock = usrp.get_clock_rate(0);
    const bool reached = stream.has_rate(actual);
    if (reached && is_filtered_well(clock, actual))
        return;
    const double good = nearest_good_rate(usrp, clock, wanted);
    const char* other_clock =
        std::abs(clock - x410_clock) < 1
            ? ". With master_clock_rate=250e6 among its arguments, it takes 1e6 and 5e6"
            : "";
    if (reached)
        refuse("{:.9g} samples a second is its master clock over an odd number, where "
               "its filters distort the signal; the nearest good --rate is {:.9g}{}",
               wanted,
               good,
               other_clock);
    refuse("it cannot run at {:.9g} samples a second; the nearest --rate is {:.9g}{}{}",
           wanted,
           actual,
           std::abs(good - actual) < 1
               ? ""
               : fmt::format(", and the nearest good one in whole hertz is {:.9g}", good),
           other_clock);
}

// UHD only warns of it. USB 2 carries one direction at a time, so both count.
void require_bandwidth(const ::uhd::usrp::multi_usrp::sptr& usrp,
                       double rate,
                       int channels)
{
    constexpr const char* path = "/mboards/0/link_max_rate";
    constexpr double most_of_usb_2 = 60e6;
    double bytes = 0;
    try {
        bytes = usrp->get_tree()->access<double>(path).get();
    } catch (const ::uhd::exception&) {
        return; // An X310 has no such figure, and an N310's or X410's is of another type.
    }
    if (bytes < most_of_usb_2 && rate * channels * bytes_a_sample > bytes)
        refuse("it is on USB 2, which carries {} channels at up to {:.3g} samples a "
               "second; use a USB 3 port and cable, or a lower --rate",
               channels,
               bytes / bytes_a_sample / channels);
}

} // namespace gr::stbc
