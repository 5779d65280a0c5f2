// SPDX-License-Identifier: GPL-3.0-or-later
#include "streamers.h"
#include <uhd/usrp/subdev_spec.hpp>
#include <array>
#include <atomic>
#include <complex>
#include <fstream>
#include <random>
#include <thread>

namespace gr::stbc::qa {
namespace {

using sample = std::complex<float>;
using air_sample = std::array<sample, 2>;
constexpr size_t packet = 2040;

void sleep_for(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

double rate_of(const uhd::property_tree::sptr& board, const std::string& side)
{
    return board->access<double>(side + "_dsps/0/rate/value").get();
}

void log_settings(const std::string& air,
                  const uhd::property_tree::sptr& board,
                  const std::string& side,
                  bool timed)
{
    std::ofstream log(air + "." + side);
    log.precision(12);
    log << "timed " << timed << "\nrate " << rate_of(board, side) << "\nclock "
        << board->access<std::string>("clock_source/value").get() << "\nsubdev "
        << board->access<uhd::usrp::subdev_spec_t>(side + "_subdev_spec")
               .get()
               .to_string()
        << '\n';
    for (const char* name : { "A", "B" }) {
        const auto front = board->subtree("dboards/A/" + side + "_frontends/" + name);
        log << name << ' ' << front->access<double>("freq/value").get() << ' '
            << front->access<double>("gains/PGA/value").get() << ' '
            << front->access<std::string>("antenna/value").get() << '\n';
    }
}

class transmitter : public uhd::tx_streamer
{
public:
    transmitter(const uhd::device_addr_t& arguments,
                uhd::property_tree::sptr board,
                size_t channels)
        : d_air(arguments.get("air", "")), d_board(std::move(board)), d_channels(channels)
    {
    }

    size_t get_num_channels() const override { return d_channels; }
    size_t get_max_num_samps() const override { return packet; }

    size_t send(const buffs_type& buffers,
                size_t count,
                const uhd::tx_metadata_t& meta,
                double) override
    {
        if (meta.start_of_burst && !d_air.empty()) {
            log_settings(d_air, d_board, "tx", meta.has_time_spec);
            d_file.open(d_air, std::ios::binary);
        }
        std::vector<air_sample> samples(count);
        for (size_t channel = 0; channel < d_channels; channel++)
            for (size_t i = 0; i < count; i++)
                samples[i][channel] = static_cast<const sample*>(buffers[channel])[i];
        d_file.write(reinterpret_cast<const char*>(samples.data()),
                     static_cast<std::streamsize>(count * sizeof(air_sample)));
        if (meta.end_of_burst)
            d_file.close();
        sleep_for(static_cast<double>(count) / rate_of(d_board, "tx"));
        return count;
    }

    bool recv_async_msg(uhd::async_metadata_t&, double timeout) override
    {
        sleep_for(timeout);
        return false;
    }

private:
    std::string d_air;
    uhd::property_tree::sptr d_board;
    size_t d_channels;
    std::ofstream d_file;
};

//! Hears garbage, then what was sent, mixed and with a carrier offset and DC, then noise.
class receiver : public uhd::rx_streamer
{
public:
    receiver(const uhd::device_addr_t& arguments,
             uhd::property_tree::sptr board,
             size_t channels)
        : d_air(arguments.get("air", "")),
          d_board(std::move(board)),
          d_channels(channels),
          d_overflow_at(arguments.cast<size_t>("overflow_at", SIZE_MAX)),
          d_overflow_length(arguments.cast<size_t>("overflow_length", 1000)),
          d_stall_at(arguments.cast<size_t>("stall_at", SIZE_MAX)),
          d_file(d_air, std::ios::binary)
    {
    }

    size_t get_num_channels() const override { return d_channels; }
    size_t get_max_num_samps() const override { return packet; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        d_streaming =
            command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
        if (d_streaming && !d_air.empty())
            log_settings(d_air, d_board, "rx", !command.stream_now);
    }

    size_t recv(const buffs_type& buffers,
                size_t room,
                uhd::rx_metadata_t& meta,
                double timeout,
                bool) override
    {
        meta.reset();
        if (!d_streaming || d_position >= d_stall_at) {
            sleep_for(timeout);
            meta.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
            return 0;
        }
        if (d_position == d_overflow_at) {
            for (size_t i = 0; i < std::max<size_t>(d_overflow_length, 1); i++)
                next();
            meta.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
            return 0;
        }
        const double rate = rate_of(d_board, "rx");
        meta.has_time_spec = true;
        meta.time_spec =
            uhd::time_spec_t::from_ticks(static_cast<long long>(d_position), rate);
        const size_t count = std::min({ room, packet, d_overflow_at - d_position });
        for (size_t i = 0; i < count; i++) {
            const air_sample heard = next();
            for (size_t channel = 0; channel < d_channels; channel++)
                static_cast<sample*>(buffers[channel])[i] = heard[channel];
        }
        sleep_for(static_cast<double>(count) / rate);
        return count;
    }

private:
    air_sample next()
    {
        air_sample x{};
        d_file.read(reinterpret_cast<char*>(x.data()), sizeof(x));
        const sample turn(std::polar(0.1, 0.0628 * static_cast<double>(d_position)));
        air_sample y{ (x[0] + sample(0, 0.8F) * x[1]) * turn,
                      (sample(0, 0.7F) * x[0] + x[1]) * turn };
        const float noise = d_position++ < 20000 ? 0.2F : 3e-4F;
        for (sample& value : y)
            value += sample(0.004F, -0.003F) +
                     sample{ d_normal(d_random), d_normal(d_random) } * noise;
        return y;
    }

    std::string d_air;
    uhd::property_tree::sptr d_board;
    size_t d_channels, d_overflow_at, d_overflow_length, d_stall_at, d_position = 0;
    std::ifstream d_file;
    std::atomic<bool> d_streaming{ false };
    std::mt19937 d_random{ 1 };
    std::normal_distribution<float> d_normal;
};

} // namespace

uhd::tx_streamer::sptr make_tx_streamer(const uhd::device_addr_t& arguments,
                                        uhd::property_tree::sptr board,
                                        size_t channels)
{
    return std::make_shared<transmitter>(arguments, std::move(board), channels);
}

uhd::rx_streamer::sptr make_rx_streamer(const uhd::device_addr_t& arguments,
                                        uhd::property_tree::sptr board,
                                        size_t channels)
{
    return std::make_shared<receiver>(arguments, std::move(board), channels);
}

} // namespace gr::stbc::qa
