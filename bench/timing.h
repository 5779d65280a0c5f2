// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/backend.h>
#include <algorithm>
#include <chrono>
#include <map>
#include <sstream>
#include <vector>

//! Items a second over about 20 ms of calls, each of which does `count`.
template <class Work>
double rate_of(size_t count, Work work)
{
    const auto start = std::chrono::steady_clock::now();
    for (size_t done = count;; done += count) {
        work();
        const std::chrono::duration<double> spent =
            std::chrono::steady_clock::now() - start;
        if (spent.count() > 0.02)
            return static_cast<double>(done) / spent.count();
    }
}

inline double median(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

/*!
 * Calls two functions that return rates, in short turns, so that a machine's changing
 * load falls on both alike. Returns JSON members: our rate and ratio on each of the two
 * fastest back ends, and "peer_rate".
 */
template <class Ours, class Peer>
std::string take_turns(int rounds, Ours ours, Peer peer)
{
    std::vector<std::string> timed = gr::stbc::backends();
    timed.resize(std::min<size_t>(timed.size(), 2));
    std::map<std::string, std::vector<double>> rates, ratios;
    for (int round = 0; round < std::max(rounds, 1); round++)
        for (const std::string& name : timed) {
            gr::stbc::set_backend(name);
            rates["peer"].push_back(peer());
            rates[name].push_back(ours());
            ratios[name].push_back(rates[name].back() / rates["peer"].back());
        }
    std::ostringstream json;
    for (const std::string& name : timed)
        json << '"' << name << R"(": {"rate": )" << median(rates[name])
             << R"(, "ratio": )" << median(ratios[name]) << "}, ";
    json << R"("peer_rate": )" << median(rates["peer"]);
    return json.str();
}
