// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hier_block2.h>
#include <gnuradio/stbc/api.h>
#include <functional>
#include <optional>

namespace gr::stbc {

//! A radio and its settings, which are the options of `gr_stbc tx` and `rx`.
struct radio_settings {
    bool soapy = false;       //!< whether SoapySDR drives it, in place of UHD
    std::string args;         //!< the device's arguments, such as "type=b200"
    double freq = 2.45e9;     //!< the carrier, in Hz
    double rate = 1e6;        //!< samples a second
    double gain = 0;          //!< in dB
    std::string antenna;      //!< the connector; empty for the radio's own choice
    std::string clock_source; //!< empty for the radio's own choice
    std::string time_source;  //!< empty for the radio's own choice
    std::string subdev;       //!< UHD's subdevices; empty for the radio's own choice
    std::string sync; //!< for UHD: "pps", "now", "none", or empty to suit the radio
    std::optional<double> lo_offset; //!< for UHD, in Hz; empty to suit the rate
    //! Whether another block will use the same radio the other way, at the same rate.
    bool duplex = false;
};

/*!
 * \brief One direction of a USRP, LimeSDR or bladeRF, set up for the link.
 * \ingroup blocks
 *
 * Link `gnuradio::gnuradio-stbc-radio`.
 */
class STBC_API radio : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<radio>; //!< A shared handle.

    /*!
     * \brief A transmitter, with two inputs.
     *
     * \throws std::runtime_error if the radio refuses, naming the cause.
     */
    static sptr make_sink(const radio_settings& settings);

    //! A receiver, with one to four outputs. It throws as make_sink() does.
    static sptr make_source(const radio_settings& settings, int antennas = 2);

    //! Sets the gain in dB, while running. One out of range gives a warning.
    virtual void set_gain(double gain) = 0;

    //! Sets the carrier in Hz, while running. One out of range gives a warning.
    virtual void set_freq(double freq) = 0;

    //! gr-uhd's or gr-soapy's own block, for any further settings.
    virtual gr::block_sptr block() const = 0;

    //! The seconds that its stream took to start, when it was tried.
    virtual double start_seconds() const = 0;

    //! The most that a transmitter can hold back, in seconds on the air.
    virtual double queue_seconds() const = 0;

    //! How often samples came too late for a transmitter. A bladeRF does not tell.
    virtual uint64_t underflows() const = 0;

    //! A receiver's last samples, for each antenna, to find out what is wrong with them.
    virtual std::vector<std::vector<gr_complex>> latest_samples() const = 0;

    //! A sentence about a fault that this radio's software is known for, or else empty.
    virtual std::string known_fault() const = 0;
};

/*!
 * \brief Opens a radio and sets it up, and lends its two directions as blocks.
 *
 * The radio stays open for as long as this or either block lives.
 */
class STBC_API radio_device
{
public:
    //! It is given a sentence about something that may spoil the link.
    using warning_handler = std::function<void(const std::string&)>;

    /*!
     * \brief Opens each direction that has settings.
     *
     * Two sets must agree on the driver, arguments, rate, clock source, time source and
     * sync. `antennas` is the receiver's. With no `warn`, warnings go to GNU Radio's log.
     *
     * \throws std::runtime_error if the radio refuses, or if gr-stbc was built without
     * its driver, naming the cause.
     */
    radio_device(const std::optional<radio_settings>& transmitter,
                 const std::optional<radio_settings>& receiver,
                 int antennas = 2,
                 const warning_handler& warn = {});

    //! The transmitter, or null if it was given no settings.
    radio::sptr sink() const { return d_sink; }

    //! The receiver, or null if it was given no settings.
    radio::sptr source() const { return d_source; }

private:
    radio::sptr d_sink, d_source;
};

} // namespace gr::stbc
