// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/support/itpp_peer.h"
#include "timing.h"
#include <gnuradio/stbc/backend.h>
#include <map>

namespace gr::stbc {

//! IT++ at work on square QAM and a Rayleigh channel, which are all that it takes.
class peer_at_work
{
public:
    peer_at_work(const code& ours, double snr_db, bool soft)
        : d_code(ours.name(),
                 constellation("qam" + std::to_string(ours.constellation().size()))),
          d_data(d_code, soft ? 64 : 16384, snr_db),
          d_peer(d_code, d_data, d_data.codewords),
          d_soft(soft)
    {
        // Its best starting radius and growth, from turns taken on the same codewords.
        std::map<std::pair<double, double>, std::vector<double>> rates;
        for (int round = 0; round < 3 && !soft; round++)
            for (const double deviations : { 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 1000.0 })
                for (const double growth : { 1.3, 2.0 }) {
                    d_radius = { deviations * std::sqrt(d_data.noise_var), growth };
                    d_next = 0;
                    rates[d_radius].push_back(rate());
                }
        for (const auto& [radius, measured] : rates)
            if (median(measured) > median(rates.at(d_radius)))
                d_radius = radius;
    }

    size_t size() const { return d_peer.size(); }

    double rate()
    {
        return rate_of(4, [&] {
            for (int i = 0; i < 4; i++)
                work_on(d_next++ % size());
        });
    }

    //! Codewords on which any back end differs from it.
    size_t disagreements()
    {
        std::vector<std::vector<uint8_t>> labels;
        std::vector<std::vector<float>> llrs;
        for (const std::string& name : backends()) {
            set_backend(name);
            d_soft ? llrs.push_back(d_data.soft_decode(d_code))
                   : labels.push_back(d_data.decode(d_code));
        }
        size_t count = 0;
        for (size_t i = 0; i < size(); i++) {
            work_on(i);
            bool alike = true;
            for (const auto& ours : labels)
                alike =
                    alike &&
                    std::equal(&ours[4 * i], &ours[4 * i + 4], d_peer.labels().begin());
            for (const auto& ours : llrs) {
                const std::vector<double> theirs = d_peer.llrs();
                for (size_t bit = 0; bit < theirs.size(); bit++)
                    alike = alike &&
                            std::abs(ours[i * theirs.size() + bit] - theirs[bit]) < 0.01;
            }
            count += alike ? 0 : 1;
        }
        return count;
    }

private:
    void work_on(size_t i)
    {
        d_soft ? d_peer.enumerate(i, d_data.noise_var)
               : d_peer.search(i, d_radius.first, d_radius.second);
    }

    code d_code;
    qa::trial d_data;
    qa::itpp_peer d_peer;
    bool d_soft;
    std::pair<double, double> d_radius;
    size_t d_next = 0;
};

} // namespace gr::stbc
