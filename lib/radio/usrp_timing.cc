// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/usrp_timing.h"

namespace gr::stbc {
namespace {

//! A phase-locked loop that has its reference locks in a fraction of this.
constexpr double lock_seconds = 2;
constexpr const char* how_to_share_time =
    "Join the boards with a MIMO cable, or give both a 10 MHz reference and a PPS, and "
    "add --clock-source external --time-source external";

void require_lock(gr::uhd::usrp_block& usrp, size_t board, const std::string& source)
{
    const std::string sensor = source == "external" ? "ref_locked" : source + "_locked";
    const auto sensors = usrp.get_mboard_sensor_names(board);
    if (std::count(sensors.begin(), sensors.end(), sensor) == 0)
        return;
    const double deadline = seconds_now() + lock_seconds;
    for (; !usrp.get_mboard_sensor(sensor, board).to_bool(); sleep_for(0.05))
        if (seconds_now() > deadline)
            refuse("board {} does not lock to its {} clock; check {}",
                   board,
                   source,
                   source == "mimo" ? "the MIMO cable" : "its 10 MHz reference");
}

//! Its time must lie between two readings of the first board's.
void require_same_time(gr::uhd::usrp_block& usrp, size_t board)
{
    double ahead = 0;
    // A MIMO cable takes a moment to pass on a new time.
    for (int attempt = 0; attempt < 10; attempt++, sleep_for(0.01)) {
        const auto before = usrp.get_time_now(0), own = usrp.get_time_now(board);
        if (before <= own && own <= usrp.get_time_now(0))
            return;
        ahead = (own - before).get_real_secs();
    }
    refuse("board {}'s time is {:+.3g} s from board 0's, so their antennas would be "
           "misaligned. {}",
           board,
           ahead,
           how_to_share_time);
}

} // namespace

void choose_references(gr::uhd::usrp_block& usrp,
                       const radio_settings& settings,
                       const radio_device::warning_handler& warn)
{
    const size_t boards = usrp.get_num_mboards();
    auto clocks = value_for_each(boards, settings.clock_source, "--clock-source");
    auto times = value_for_each(boards, settings.time_source, "--time-source");
    // Two boards with nothing else said are taken to share a MIMO cable.
    if (boards == 2 && clocks.empty() && times.empty())
        clocks = times = { "", "mimo" };
    for (size_t board = 0; board < clocks.size(); board++)
        if (!clocks[board].empty()) {
            usrp.set_clock_source(clocks[board], board);
            require_lock(usrp, board, clocks[board]);
        }
    for (size_t board = 0; board < times.size(); board++)
        if (!times[board].empty())
            usrp.set_time_source(times[board], board);
    for (size_t board = 1; board < boards; board++)
        if (usrp.get_clock_source(board) == "internal") {
            warn("the boards run on their own crystals, so their antennas will drift "
                 "apart. Give both a 10 MHz reference, and add --clock-source external");
            break;
        }
}

void set_time(gr::uhd::usrp_block& usrp, const radio_settings& settings)
{
    const size_t boards = usrp.get_num_mboards();
    bool cabled = false;
    for (size_t board = 1; board < boards; board++)
        cabled |= usrp.get_time_source(board) == "mimo";
    std::string sync = settings.sync;
    if (sync.empty())
        sync = cabled ? "now" : "pps";
    try {
        if (sync == "pps")
            usrp.set_time_unknown_pps(::uhd::time_spec_t(0.0));
    } catch (const std::runtime_error& error) {
        // One board has only itself to agree with, and an N210 has no PPS of its own.
        if (!settings.sync.empty() || !settings.time_source.empty() || boards > 1)
            refuse("it sees no PPS. {}. UHD says: {}",
                   boards > 1 ? how_to_share_time : "Connect one, or use --sync now",
                   error.what());
        sync = "now";
    }
    if (sync == "now")
        usrp.set_time_now(::uhd::time_spec_t(0.0), 0);
    for (size_t board = 1; board < boards; board++)
        require_same_time(usrp, board);
}

} // namespace gr::stbc
