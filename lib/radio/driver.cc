// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/driver.h"
#include <boost/algorithm/string.hpp>
#include <dlfcn.h>

namespace gr::stbc {

void radio_stream::try_streaming(double seconds)
{
    const double began = seconds_now();
    block->start();
    start_seconds = seconds_now() - began;
    sleep_for(seconds);
    block->stop();
}

void radio_stream::require_rate(double actual) const
{
    if (!has_rate(actual))
        refuse("it cannot run at {:.9g} samples a second; the nearest --rate is {:.9g}",
               settings.rate,
               actual);
}

void radio_stream::require_carrier(double actual) const
{
    // A synthesiser's step is far finer, and the receiver takes sixty times as much.
    if (!(std::abs(actual - settings.freq) <= 1e-3 * settings.rate))
        refuse("it tuned to {:.9g} Hz, not {:.9g}; check --freq", actual, settings.freq);
}

void radio_stream::require_gain(double low, double high) const
{
    if (!(settings.gain >= low && settings.gain <= high))
        refuse("its {} runs from {:g} to {:g} dB",
               transmits && settings.duplex ? "transmit gain" : "--gain",
               low,
               high);
}

const radio_driver& driver_for(const radio_settings& settings)
{
    if (!(settings.rate >= 1 && settings.freq >= 0 &&
          std::isfinite(settings.rate + settings.freq)))
        refuse("a radio cannot have the rate {} and carrier {}",
               settings.rate,
               settings.freq);
#ifdef STBC_HAS_UHD
    if (!settings.soapy)
        return usrp_driver();
#endif
#ifdef STBC_HAS_SOAPY
    if (settings.soapy)
        return soapy_driver();
#endif
    refuse("gr-stbc was built without {}. Install that, with the headers of {}, and "
           "build gr-stbc again",
           settings.soapy ? "gr-soapy" : "gr-uhd",
           settings.soapy ? "SoapySDR (libsoapysdr-dev)" : "UHD (libuhd-dev)");
}

// It is found on this library's own search path, and stays for the life of the program.
void load_simulation(const char* file)
{
    if (dlopen(file, RTLD_NOW) == nullptr)
        refuse("the simulated radios are not installed: {}", dlerror());
}

std::vector<std::string>
value_for_each(size_t count, const std::string& text, const char* flag)
{
    std::vector<std::string> values;
    if (text.empty())
        return values;
    boost::split(values, text, [](char letter) { return letter == ','; });
    if (values.size() != 1 && values.size() != count)
        refuse("{} takes one value or {}, not '{}'", flag, count, text);
    for (std::string& value : values)
        boost::trim(value);
    values.resize(count, values[0]);
    return values;
}

} // namespace gr::stbc
