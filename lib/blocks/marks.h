// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>
#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>

// A setting reaches the end of a chain long after the call that changed it, because of
// the samples in the buffers between. So the block that changes the signal puts a mark on
// the first item that is affected, and the counters count from there.
namespace gr::stbc {

using moment = std::chrono::steady_clock::time_point;

inline moment now() { return std::chrono::steady_clock::now(); }

//! The keys of our stream tags. docs/blocks.md gives their values.
struct tag_keys {
    const pmt::pmt_t mark = pmt::mp("stbc_mark"), snr_db = pmt::mp("snr_db"),
                     bits = pmt::mp("stbc_bits"),
                     constellation = pmt::mp("stbc_constellation"),
                     code = pmt::mp("stbc_code"), end = pmt::mp("stbc_end"),
                     fade = pmt::mp("stbc_fade"), lost = pmt::mp("stbc_lost");
};

const tag_keys& keys();

//! The value of a mark: when its change was asked for.
pmt::pmt_t mark_of(moment asked);

//! The codewords that a fade lasts, if the tag says so.
std::optional<double> fade_span_in(const tag_t& tag);

//! Whether the items from the tag on are lost, if it says.
std::optional<bool> loss_in(const tag_t& tag);

//! A number that any thread may set, and whose changes its block marks.
class marked_number
{
public:
    struct reading {
        double value;
        std::optional<pmt::pmt_t> mark; //!< if it differs from the last reading
    };

    void set(double value);
    double get() const;

    //! As a run starts. The first run's first value gets no mark, and every later one
    //! does.
    void start();

    //! For the block's own thread, just before it uses the value.
    reading read();

private:
    mutable std::mutex d_mutex;
    double d_value = 0;
    moment d_asked;
    std::optional<double> d_last_read;
};

//! Says at which marks a counter starts again.
class restart_rule
{
public:
    //! The counter has been reset, so changes that are still on their way must reset it
    //! too.
    void note_reset();
    void set_every_mark(bool every) { d_every = every; }
    bool restarts(const tag_t& tag) const;

private:
    std::atomic<bool> d_every{ false };
    std::atomic<uint64_t> d_covered{ 0 };
};

} // namespace gr::stbc
