// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "blocks/stream_clock.h"
#include "blocks/stream_end.h"
#include "blocks/switching.h"
#include "core/util/volk_ops.h"
#include "link/statistics.h"
#include "link/stream/stream_reader.h"
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/demodulator.h>
#include <set>
#include <utility>

namespace gr::stbc {
namespace {

class demodulator_impl : public demodulator, public tagging_block
{
public:
    demodulator_impl(const waveform& form, int n_rx, const std::vector<code>& codes)
        : gr::block("demodulator", radio_antennas(n_rx), antennas_and_csi(n_rx, true)),
          d_form(form),
          d_antennas(static_cast<size_t>(n_rx)),
          d_codes(codes)
    {
        backend(); // A bad STBC_BACKEND fails here, not in the scheduler's thread.
        begin_stream();
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(2);
        message_port_register_out(d_port);
    }

    uint64_t codewords() const override { return d_codewords; }
    uint64_t lost() const override { return d_lost; }
    double snr_db() const override { return d_snr_db; }

    std::optional<pmt::pmt_t> setting(const pmt::pmt_t& key) const override
    {
        return pmt::eq(key, keys().lost) ? std::optional(pmt::PMT_T) : std::nullopt;
    }

    bool forwards(const pmt::pmt_t& key) const override
    {
        return pmt::eq(key, keys().snr_db) || pmt::eq(key, keys().mark);
    }

    bool start() override
    {
        begin_stream();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (unsigned port = 0; port < d_antennas && !d_ended; port++)
            if (items_left(*this, port).value_or(1) == 0) {
                d_reader->flush();
                d_ended = true;
            }
        std::fill(required.begin(),
                  required.end(),
                  d_ended || !d_reader->pieces().empty() ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        auto& pieces = d_reader->pieces();
        if (pieces.empty() && !d_ended)
            take(static_cast<size_t>(
                     *std::min_element(available.begin(), available.end())),
                 in);
        const bool done = pieces.empty() && d_ended;
        report(done);
        if (pieces.empty())
            return done ? WORK_DONE : 0;

        if (d_given == 0)
            begin_piece(pieces.front(), out.size());
        const auto count = static_cast<size_t>(
            std::min<uint64_t>(room / 2, pieces.front().codewords - d_given));
        give(pieces.front(), count, out);
        d_given += count;
        if (d_given == pieces.front().codewords) {
            pieces.pop_front();
            d_given = 0;
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    void begin_stream()
    {
        d_reader.emplace(static_cast<int>(d_antennas), d_form, d_codes);
        d_waiting.clear();
        d_code.reset();
        d_given = 0;
        d_ended = d_losing = false;
        d_starting = true;
    }

    void take(size_t count, const gr_vector_const_void_star& in)
    {
        size_t done = 0;
        const auto push_to = [&](size_t end) {
            std::array<const gr_complex*, link::max_antennas> from{};
            for (size_t rx = 0; rx < d_antennas; rx++)
                from[rx] = static_cast<const gr_complex*>(in[rx]) + done;
            d_reader->push(from.data(), end - done);
            done = end;
        };
        // A radio's source tags every port alike.
        get_tags_in_window(d_tags, 0, 0, count);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        for (const tag_t& tag : d_tags) {
            // A frame that a setting changed in belongs to neither, so it is given up
            // too.
            if (d_clock.marks_gap(tag, d_tags) || (forwards(tag.key) && tag.offset > 0)) {
                push_to(tag.offset - nitems_read(0));
                d_reader->mark_gap();
            }
            if (forwards(tag.key))
                d_waiting.push_back(tag);
        }
        // A slider may move for long while nothing is heard. The latest SNR must stay.
        const auto is_snr = [](const tag_t& tag) {
            return pmt::eq(tag.key, keys().snr_db);
        };
        for (constexpr size_t most_waiting = 64; d_waiting.size() > most_waiting;)
            d_waiting.erase(
                d_waiting.begin() +
                (is_snr(d_waiting.front()) &&
                         std::none_of(d_waiting.begin() + 1, d_waiting.end(), is_snr)
                     ? 1
                     : 0));
        push_to(count);
        consume_each(static_cast<int>(count));
    }

    void begin_piece(const link::stream_reader::piece& piece, size_t ports)
    {
        const auto add_tag =
            [&](const pmt::pmt_t& key, const pmt::pmt_t& value, uint64_t codeword = 0) {
                for (unsigned port = 0; port < ports; port++)
                    add_item_tag(port,
                                 nitems_written(port) +
                                     codeword * (port < d_antennas ? 2 : 1),
                                 key,
                                 value,
                                 alias_pmt());
            };
        d_codewords += piece.codewords;
        d_lost += piece.frame ? 0 : piece.codewords;
        if (std::exchange(d_losing, !piece.frame) || d_losing)
            add_tag(keys().lost, pmt::from_uint64(d_losing ? piece.codewords : 0));
        if (!piece.frame)
            return;

        const link::demodulated_frame& frame = *piece.frame;
        const bool starting = std::exchange(d_starting, false);
        if (starting)
            add_tag(keys().fade, pmt::from_double(link::stream_place::grid));
        if (frame.code && !(d_code && *d_code == *frame.code)) {
            add_tag(keys().code, describe(*frame.code));
            if (!starting)
                add_tag(keys().mark, mark_of(now()));
        } else if (d_code && !frame.code) {
            d_logger->warn("the transmitter has changed to a code that this block was "
                           "not given, so the decoder cannot follow");
        }
        d_code = frame.code;
        for (; !d_waiting.empty() && static_cast<int64_t>(d_waiting.front().offset) <=
                                         frame.start + frame.length / 2;
             d_waiting.pop_front())
            add_tag(d_waiting.front().key, d_waiting.front().value);
        if (const unsigned bits = link::stream_place::in(frame.header).last_bits;
            bits > 0) {
            const size_t last =
                frame.code ? divide_up(switch_period, frame.code->symbols_per_codeword())
                           : 1;
            add_tag(keys().end,
                    pmt::from_long(bits),
                    piece.codewords - std::min<uint64_t>(last, piece.codewords));
        }

        const double power = ops::energy(frame.h.data(), frame.h.size()) /
                             static_cast<double>(frame.h.size());
        const double noise_var = power > 1e-10 && power < 1e20 ? 1 / power : 1;
        d_scale = static_cast<float>(std::sqrt(noise_var));
        add_tag(pmt::mp("noise_var"), pmt::from_double(noise_var));
        d_snr_db = frame.report.snr_db;
        d_carrier_offset = frame.report.carrier_offset;
        d_condition_db = frame.report.condition_db;
    }

    void give(const link::stream_reader::piece& piece,
              size_t count,
              const gr_vector_void_star& out)
    {
        const size_t paths = 2 * d_antennas;
        for (size_t port = 0; port < out.size(); port++) {
            auto* to = static_cast<gr_complex*>(out[port]);
            const bool is_csi = port == d_antennas;
            const size_t width = is_csi ? paths : 2;
            if (piece.frame) {
                const gr_complex* from =
                    (is_csi ? piece.frame->h.data() : &piece.frame->y[2 * port]) +
                    d_given * paths;
                for (size_t i = 0; i < count; i++)
                    for (size_t k = 0; k < width; k++)
                        to[i * width + k] = from[i * paths + k] * d_scale;
            } else {
                std::fill_n(to, count * width, 0);
            }
            produce(static_cast<int>(port), static_cast<int>(is_csi ? count : 2 * count));
        }
    }

    void report(bool last)
    {
        const double echo_db = d_reader->reading().echo_db;
        for (const std::string& cause : std::exchange(d_reader->complaints(), {})) {
            d_bad_headers++;
            if (d_causes.insert(cause).second)
                d_logger->warn(
                    "{:s}. Repeats are counted in bad_headers, and not logged.", cause);
        }
        if (!std::isnan(echo_db) && !std::exchange(d_named_echoes, true))
            d_logger->warn("{:s}", link::echo_warning(echo_db));
        if (last || d_timer.due())
            message_port_pub(
                d_port,
                make_dictionary(
                    { { "snr_db", pmt::from_double(d_snr_db) },
                      { "codewords", pmt::from_uint64(d_codewords) },
                      { "lost_codewords", pmt::from_uint64(d_lost) },
                      { "bad_headers", pmt::from_uint64(d_bad_headers) },
                      { "carrier_offset", pmt::from_double(d_carrier_offset) },
                      { "condition_db", pmt::from_double(d_condition_db) },
                      { "echo_db", pmt::from_double(echo_db) } }));
    }

    const pmt::pmt_t d_port = pmt::mp("stats");
    waveform d_form;
    size_t d_antennas;
    std::vector<code> d_codes;
    std::optional<link::stream_reader> d_reader;
    stream_clock d_clock;
    std::vector<tag_t> d_tags;
    std::deque<tag_t> d_waiting; //!< for the first frame that follows them
    std::optional<code> d_code;  //!< of the last frame
    uint64_t d_given = 0;        //!< codewords of the first piece
    float d_scale = 1;           //!< and what makes its channel's power 1
    bool d_ended = false, d_losing = false, d_starting = true;

    std::atomic<uint64_t> d_codewords{ 0 }, d_lost{ 0 };
    std::atomic<double> d_snr_db{ NAN };
    double d_carrier_offset = NAN, d_condition_db = NAN;
    uint64_t d_bad_headers = 0;
    std::set<std::string> d_causes;
    bool d_named_echoes = false;
    report_timer d_timer;
};

} // namespace

demodulator::sptr
demodulator::make(const waveform& form, int n_rx, const std::vector<code>& codes)
{
    return gnuradio::make_block_sptr<demodulator_impl>(form, n_rx, codes);
}

} // namespace gr::stbc
