// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/stream_end.h"
#include "blocks/switching.h"
#include "link/framing/schemes.h"
#include "link/stream/stream_writer.h"
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/modulator.h>

namespace gr::stbc {
namespace {

class modulator_impl : public modulator, public tagging_block
{
public:
    modulator_impl(const waveform& form, double peak)
        : gr::block("modulator", radio_antennas(2), radio_antennas(2)),
          d_writer(form, peak)
    {
        backend(); // A bad STBC_BACKEND fails here, not in the scheduler's thread.
        set_tag_propagation_policy(TPP_DONT);
    }

    bool forwards(const pmt::pmt_t&) const override { return false; }

    bool start() override
    {
        d_writer.restart();
        d_frame = nullptr;
        d_sent = 0;
        d_state = state::running;
        if (const auto encoder = follower(keys().code, pmt::PMT_NIL).start(*this))
            follow(encoder->setting(keys().code).value());
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (unsigned port = 0; port < 2 && d_state == state::running; port++)
            if (items_left(*this, port).value_or(2) < 2)
                d_state = state::input_ended;
        required[0] = required[1] =
            d_frame != nullptr || d_state != state::running ? 0 : 2;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_frame == nullptr && d_state == state::flushed)
            return WORK_DONE;
        if (d_frame == nullptr && d_state == state::running) {
            consume_each(static_cast<int>(
                2 *
                take(static_cast<size_t>(std::min(available[0], available[1])) / 2, in)));
        } else if (d_frame == nullptr && d_writer.held() > 0) {
            d_frame = &d_writer.write(true);
        } else if (d_frame == nullptr) {
            d_frame = &d_writer.flush();
            d_state = state::flushed;
        }
        if (d_frame == nullptr)
            return 0;
        const size_t count =
            std::min(static_cast<size_t>(room), (*d_frame)[0].size() - d_sent);
        for (size_t tx = 0; tx < 2; tx++)
            std::copy_n(
                &(*d_frame)[tx][d_sent], count, static_cast<gr_complex*>(out[tx]));
        d_sent = (d_sent + count) % (*d_frame)[0].size();
        d_frame = d_sent > 0 ? d_frame : nullptr;
        return static_cast<int>(count);
    }

private:
    enum class state { running, input_ended, flushed };

    void follow(const pmt::pmt_t& description)
    {
        try {
            d_writer.set_scheme(link::scheme_id(code_in(description)));
        } catch (const std::exception& error) {
            d_logger->error("ignored a tag stbc_code: {:s}", error.what());
        }
    }

    //! Returns how many of those codewords it took. A frame waits for the codeword after
    //! it, which shows that it is not the last.
    size_t take(size_t codewords, const gr_vector_const_void_star& in)
    {
        get_tags_in_window(d_tags, 0, 0, 2 * codewords);
        for (tag_t& tag : d_tags)
            tag.offset = (tag.offset - nitems_read(0)) / 2;
        const switch_ahead tagged(d_tags, keys().code, codewords);
        if (codewords > 0 &&
            (d_writer.room() == 0 || (tagged.here && d_writer.held() > 0))) {
            d_frame = &d_writer.write(false);
            return 0;
        }
        if (tagged.here)
            follow(*tagged.here);
        const size_t count = std::min(tagged.next, d_writer.room());
        for (const tag_t& tag : d_tags)
            if (tag.offset < count && pmt::eq(tag.key, keys().end) &&
                pmt::is_integer(tag.value))
                d_writer.set_last_bits(
                    static_cast<unsigned>(std::clamp(pmt::to_long(tag.value), 0L, 31L)));
        d_writer.push(static_cast<const gr_complex*>(in[0]),
                      static_cast<const gr_complex*>(in[1]),
                      count);
        return count;
    }

    link::stream_writer d_writer;
    const link::tx_samples* d_frame = nullptr; //!< while some of it is yet to go out
    size_t d_sent = 0;
    state d_state = state::running;
    std::vector<tag_t> d_tags;
};

} // namespace

modulator::sptr modulator::make(const waveform& form, double peak)
{
    return gnuradio::make_block_sptr<modulator_impl>(form, peak);
}

} // namespace gr::stbc
