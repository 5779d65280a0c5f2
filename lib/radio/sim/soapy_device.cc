// SPDX-License-Identifier: GPL-3.0-or-later
// A simulated LimeSDR-USB, bladeRF 2.0 or Pluto, as a plug-in for SoapySDR.
//
// Always open it with driver=stbc_sim, so that SoapySDR asks no other module to search.
#include "receive_fifo.h"
#include "transmit_fifo.h"
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>

namespace gr::stbc::sim {
namespace {

using SoapySDR::Kwargs;
using SoapySDR::Range;
using names = std::vector<std::string>;

//! The figures are from the sources of SoapyLMS7 and SoapyBladeRF, and the data sheets.
struct soapy_model {
    std::string name;
    size_t channels;
    Range rates, frequencies, bandwidths;
    //! These are by direction: transmit, then receive.
    std::array<Range, 2> gains;
    std::array<names, 2> antennas;
    bool has_agc;
    names stream_arguments, clock_sources, tuners;
};

const soapy_model& find_model(const std::string& name)
{
    // clang-format off
    static const std::vector<soapy_model> models{
        { "lime", 2, { 100e3, 61.44e6 }, { 0, 3.8e9 }, { 5e6, 130e6 },
          { { { -12, 64 }, { -12, 61 } } },
          { { { "BAND1", "BAND2" }, { "LNAH", "LNAL", "LNAW" } } },
          false, { "bufferLength", "latency", "skipCal" }, {}, { "RF", "BB" } },
        { "bladerf", 2, { 520834, 61.44e6 }, { 70e6, 6e9 }, { 200e3, 56e6 },
          { { { -23.75, 66 }, { -15, 60 } } }, { { { "TX" }, { "RX" } } },
          true, { "buffers", "buflen", "transfers" }, { "internal", "ref_in" }, { "RF" } },
        { "pluto", 1, { 521e3, 61.44e6 }, { 325e6, 3.8e9 }, { 200e3, 20e6 },
          { { { 0, 89 }, { 0, 73 } } }, { { { "A" }, { "A_BALANCED" } } }, true, {}, {}, { "RF" } },
    };
    // clang-format on
    for (const soapy_model& model : models)
        if (model.name == name)
            return model;
    throw std::runtime_error("no such model: " + name);
}

double checked(double value, const Range& range, const std::string& call)
{
    if (value < range.minimum() || value > range.maximum())
        throw std::runtime_error(call + "() failed: out of range");
    return value;
}

//! Behind an attenuator that suits them, all have an SNR of 0 dB at this transmit gain.
constexpr double gain_at_0_db = 15;
//! Two channels stop after about this many samples, on a bladeRF with old software.
constexpr size_t old_bladerf_stall = 900000;
//! The seconds for which a LimeSDR's calibration takes over its chip. This is a guess.
constexpr double calibration_seconds = 0.2;

//! Its directions share one clock, and so one rate.
class simulated_radio : public SoapySDR::Device
{
public:
    explicit simulated_radio(const Kwargs& arguments)
        : d_arguments{ arguments },
          d_model(find_model(d_arguments.text("model", "lime"))),
          d_air(d_arguments, { gain_at_0_db, d_model.gains[SOAPY_SDR_TX].maximum() })
    {
        if (d_arguments.has("absent"))
            throw std::runtime_error("Failed to make connection");
        for (channel& each : d_channels[SOAPY_SDR_RX])
            each.agc = d_model.has_agc;
    }

    Kwargs getHardwareInfo() const override
    {
        if (d_model.name != "bladerf")
            return {};
        return { { "fpga_version", is_old() ? "0.14.0" : "0.15.3" } };
    }

    size_t getNumChannels(int) const override { return d_model.channels; }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { d_model.rates };
    }
    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = std::floor(checked(rate, d_model.rates, "setSampleRate"));
        const std::lock_guard lock(d_mutex);
        if (is_lime() && d_sending)
            begin_sending(false);
    }
    double getSampleRate(int, size_t) const override { return d_rate; }

    using Device::getFrequency, Device::getFrequencyRange, Device::setFrequency;
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override
    {
        return { d_model.frequencies };
    }
    names listFrequencies(int, size_t) const override { return d_model.tuners; }
    void setFrequency(int direction, size_t n, double value, const Kwargs&) override
    {
        channel& own = d_channels.at(direction).at(n);
        // A LimeSDR's channels share an oscillator. Moving the first a short way puts
        // that between the two, and the first's digital shift stays when the second
        // follows.
        const double step = value - own.carrier;
        if (is_lime() && n == 0 && own.carrier > 0 && std::abs(step) < 31 * d_rate)
            own.stale_shift = step / 2;
        own.carrier = checked(value, d_model.frequencies, "setFrequency");
    }
    void setFrequency(
        int direction, size_t n, const std::string&, double value, const Kwargs&) override
    {
        d_channels.at(direction).at(n).carrier =
            checked(value, { 30e6, d_model.frequencies.maximum() }, "setFrequency");
    }
    double getFrequency(int direction, size_t n) const override
    {
        return d_channels.at(direction).at(n).carrier;
    }

    SoapySDR::RangeList getBandwidthRange(int, size_t) const override
    {
        return { d_model.bandwidths };
    }
    void setBandwidth(int direction, size_t n, double value) override
    {
        d_channels.at(direction).at(n).bandwidth =
            checked(value, d_model.bandwidths, "setBandwidth");
    }

    using Device::getGainRange, Device::setGain;
    Range getGainRange(int direction, size_t) const override
    {
        return d_model.gains.at(direction);
    }
    void setGain(int direction, size_t n, double gain) override
    {
        d_channels.at(direction).at(n).gain = gain;
        d_air.set_gain(direction == SOAPY_SDR_TX, n, gain);
    }
    bool hasGainMode(int direction, size_t) const override
    {
        return d_model.has_agc && direction == SOAPY_SDR_RX;
    }
    void setGainMode(int direction, size_t n, bool agc) override
    {
        d_channels.at(direction).at(n).agc = agc;
    }

    names listAntennas(int direction, size_t) const override
    {
        return d_model.antennas.at(direction);
    }
    void setAntenna(int direction, size_t n, const std::string& name) override
    {
        d_channels.at(direction).at(n).antenna = name;
    }

    names listClockSources() const override
    {
        return is_old() ? names{} : d_model.clock_sources;
    }
    void setClockSource(const std::string& source) override { d_clock = source; }
    bool hasHardwareTime(const std::string&) const override { return true; }

    using Device::getSettingInfo, Device::writeSetting;
    SoapySDR::ArgInfoList getSettingInfo(int, size_t) const override
    {
        SoapySDR::ArgInfoList list;
        if (is_lime())
            list.emplace_back().key = "CALIBRATE";
        return list;
    }
    void writeSetting(int direction,
                      size_t n,
                      const std::string&,
                      const std::string& width) override
    {
        checked(std::stod(width), { 2.5e6, 120e6 }, "CALIBRATE");
        // The real threshold is not known.
        if (direction == SOAPY_SDR_TX && d_channels.at(direction).at(n).gain < 0)
            throw std::runtime_error("MCU error 5 (Loopback signal weak)");
        d_channels.at(direction).at(n).calibrated = true;
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfoList list;
        for (const std::string& key : d_model.stream_arguments)
            list.emplace_back().key = key;
        return list;
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>& channels,
                                  const Kwargs& given) override
    {
        if (d_rate == 0 || ++d_starts == d_arguments.position("fail_start"))
            throw std::runtime_error("setupStream() failed");
        // A LimeSDR's driver queues 4 Mi samples of each channel, in packets of 1,020. A
        // bladeRF's channels share its buffers.
        const device_arguments wanted{ given };
        stream& own = d_streams.at(direction);
        own.channels = channels.size();
        own.packet =
            is_lime() ? 1020
                      : static_cast<size_t>(wanted.number("buflen", 4096)) / own.channels;
        own.depth = static_cast<size_t>(is_lime() ? wanted.number("bufferLength", 4 << 20)
                                                  : wanted.number("buffers", 32) *
                                                        static_cast<double>(own.packet));
        const bool calibrates = is_lime() && wanted.text("skipCal") != "true";
        const std::lock_guard lock(d_mutex);
        if (direction == SOAPY_SDR_TX) {
            // LimeSuite sizes its packets only when no stream is running.
            begin_sending(is_lime() && d_hearing);
        } else {
            if (calibrates && d_sending)
                d_sending->interrupt(calibration_seconds);
            d_hearing.emplace(d_air, own.depth).start(d_rate, 0);
            if (is_old() && own.channels == 2)
                d_hearing->stall_at(old_bladerf_stall);
        }
        log(direction, calibrates);
        return reinterpret_cast<SoapySDR::Stream*>(&own);
    }

    void closeStream(SoapySDR::Stream* handle) override
    {
        const std::lock_guard lock(d_mutex);
        if (&stream_of(handle) == &d_streams[SOAPY_SDR_TX])
            d_sending.reset();
        else
            d_hearing.reset();
    }

    size_t getStreamMTU(SoapySDR::Stream* handle) const override
    {
        return stream_of(handle).packet;
    }

    int writeStream(SoapySDR::Stream* handle,
                    const void* const* buffers,
                    size_t count,
                    int&,
                    long long,
                    long timeout_us) override
    {
        const size_t taken =
            d_sending.value().push(buffers,
                                   d_mute ? 0 : stream_of(handle).channels,
                                   count,
                                   static_cast<double>(timeout_us) / 1e6);
        return taken > 0 ? static_cast<int>(taken) : SOAPY_SDR_TIMEOUT;
    }

    int readStream(SoapySDR::Stream* handle,
                   void* const* buffers,
                   size_t room,
                   int&,
                   long long& time_ns,
                   long timeout_us) override
    {
        // A LimeSDR's driver does not report what it drops, nor a new bladeRF's with two
        // channels.
        d_hearing.value().overflowed();
        time_ns = 0;
        const stream& own = stream_of(handle);
        const size_t count = d_hearing->pull(buffers,
                                             own.channels,
                                             std::min(room, own.packet),
                                             static_cast<double>(timeout_us) / 1e6);
        return count > 0 ? static_cast<int>(count) : SOAPY_SDR_TIMEOUT;
    }

private:
    struct channel {
        double carrier = 0, stale_shift = 0, bandwidth = 0, gain = 0;
        bool agc = false, calibrated = false;
        std::string antenna = "default";
    };

    struct stream {
        size_t channels = 0, packet = 0, depth = 0;
    };

    static const stream& stream_of(SoapySDR::Stream* handle)
    {
        return *reinterpret_cast<const stream*>(handle);
    }

    void begin_sending(bool mute)
    {
        const stream& own = d_streams[SOAPY_SDR_TX];
        d_mute = mute;
        d_sending
            .emplace(d_air,
                     is_lime() ? when_late::slips : when_late::carries_on,
                     own.depth,
                     own.packet)
            .begin_burst(d_rate, 0);
    }

    bool is_lime() const { return d_model.name == "lime"; }
    //! SoapyBladeRF 0.4.1, with an FPGA image from before 0.15.2.
    bool is_old() const { return d_arguments.has("old_software"); }

    void log(int direction, bool calibrates) const
    {
        settings_log log(d_arguments, direction == SOAPY_SDR_TX ? "tx" : "rx");
        log.add("rate", d_rate);
        for (size_t i = 0; i < d_streams.at(direction).channels; i++) {
            const std::string n = std::to_string(i);
            const channel& own = d_channels.at(direction)[i];
            log.add("clock" + n, d_clock);
            log.add("carrier" + n, own.carrier + own.stale_shift);
            log.add("bandwidth" + n, own.bandwidth);
            log.add("gain" + n, own.gain);
            log.add("agc" + n, own.agc);
            log.add("calibrated" + n, own.calibrated || calibrates);
            log.add("antenna" + n, own.antenna);
        }
    }

    device_arguments d_arguments;
    const soapy_model& d_model;
    air d_air;
    std::array<std::array<channel, 2>, 2> d_channels; //!< by direction
    std::array<stream, 2> d_streams;
    std::string d_clock = "internal";
    double d_rate = 0;
    std::atomic<bool> d_mute{ false };
    std::atomic<size_t> d_starts{ 0 };
    std::mutex d_mutex; //!< Each direction is started and stopped in a thread of its own.
    std::optional<transmit_fifo> d_sending;
    std::optional<receive_fifo> d_hearing;
};

SoapySDR::KwargsList find(const Kwargs& hint)
{
    return hint.count("absent") > 0 ? SoapySDR::KwargsList{}
                                    : SoapySDR::KwargsList{ hint };
}

SoapySDR::Device* make(const Kwargs& arguments) { return new simulated_radio(arguments); }

const SoapySDR::Registry registration("stbc_sim", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::stbc::sim
