// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fstream>
#include <map>
#include <string>

//! The simulated radios. docs/simulated-radios.md lists their device arguments.
namespace gr::stbc::sim {

//! A device's arguments.
struct device_arguments {
    std::map<std::string, std::string> values;

    bool has(const std::string& key) const { return values.count(key) > 0; }
    std::string text(const std::string& key, const std::string& usual = "") const;
    double number(const std::string& key, double usual) const;
    //! A sample's number. If it is not given, it is never reached.
    size_t position(const std::string& key) const;
};

//! Writes a radio's settings beside the air, as AIR.tx or AIR.rx, a name and a value to a
//! line.
class settings_log
{
public:
    settings_log(const device_arguments& arguments, const std::string& side);

    template <class Value>
    void add(const std::string& name, const Value& value)
    {
        d_file << name << ' ' << value << '\n' << std::flush;
    }

private:
    std::ofstream d_file;
};

} // namespace gr::stbc::sim
