// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/adaptation/loss_model.h"
#include "link/frame_format.h"
#include "link/framing/schemes.h"
#include <gnuradio/stbc/link_advice.h>

namespace gr::stbc::link {

//! Chooses the scheme that would have carried the most through the channels heard.
class link_adaptation
{
public:
    //! For a receiver that makes up to that many `passes`.
    link_adaptation(const waveform& form, int passes);

    struct evidence {
        heard_channels channels; //!< those that the advice is for
        heard_channels latest;   //!< consecutive, to show whether the channel moves
        heard_channels outcomes; //!< to show whether more fail than they should
        Eigen::ArrayXf subcarrier_noise; //!< as noise_profile::relative() gives it
        //! Of processor time that a receiver has, if it must keep up with a radio.
        double seconds_per_sample = INFINITY;
    };

    //! For frames as long as the longest among the channels. Empty if there are none.
    std::optional<link_advice> advise(const evidence& heard);

private:
    struct option {
        size_t model;
        fec_choice fec;
        frame_shape shape;
        double bits_per_sample;
    };

    struct trial {
        uint64_t number;
        grid channel;
        loss_model::capacities capacity;
        //! By model, without priors and with them. NaN until it is needed.
        std::vector<std::array<double, 2>> information;
        std::vector<double> seconds; //!< to detect a codeword, by model, likewise
    };

    struct margins {
        int coded_db = 0, uncoded_db = 0;
    };

    option option_for(size_t model, fec_choice fec, size_t bytes) const;
    std::vector<option> options(size_t bytes, bool uncoded_too) const;
    std::vector<trial> trials(const heard_channels& channels,
                              const Eigen::ArrayXf& subcarrier_noise,
                              int margin_db) const;
    double coded_loss(const option& o, std::vector<trial>& trials, size_t which);
    double loss(const option& o, std::vector<trial>& trials, size_t bytes, double limit);
    bool is_in_time(const option& o, trial& usual, double seconds_per_sample);
    std::optional<size_t> model_of(uint32_t scheme);
    int unexplained_db(const heard_channels& frames,
                       const Eigen::ArrayXf& subcarrier_noise);
    margins margins_for(const evidence& heard);

    frame_format d_format;
    int d_passes;
    scheme_book d_named{ {} };
    //! The schemes that can be advised, and then any others that have been heard.
    std::vector<loss_model> d_models;
};

} // namespace gr::stbc::link
