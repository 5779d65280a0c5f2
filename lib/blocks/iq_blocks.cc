// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/iq_blocks.h"
#include "blocks/finishing_sink.h"
#include "blocks/ports.h"
#include "io/iq_reader.h"
#include "io/iq_writer.h"
#include <boost/thread/thread.hpp>
#include <atomic>
#include <mutex>

namespace gr::stbc {
namespace {

class failure_keeper : virtual public iq_block
{
public:
    std::optional<std::pair<int, size_t>> failure() const final
    {
        const std::lock_guard lock(d_mutex);
        return d_failure;
    }

protected:
    //! Repeats `step` until it returns true or fails, or the flowgraph is stopped.
    template <class Step>
    void persist(Step step)
    {
        try {
            while (!failure() && !step())
                boost::this_thread::interruption_point();
        } catch (const io::file_error& error) {
            const std::lock_guard lock(d_mutex);
            d_failure = { error.code().value(), error.file };
        }
    }

private:
    mutable std::mutex d_mutex;
    std::optional<std::pair<int, size_t>> d_failure;
};

class iq_source_impl : public iq_source, public failure_keeper
{
public:
    iq_source_impl(std::vector<io::iq_file> files,
                   std::vector<uint64_t> gaps,
                   size_t padding)
        : gr::block("iq_source",
                    gr::io_signature::make(0, 0, 0),
                    radio_antennas(static_cast<int>(io::count_antennas(files)))),
          d_reader(std::move(files)),
          d_gaps(std::move(gaps)),
          d_padding(padding)
    {
        // The default holds 8,192 samples, which take less time than a thread's waking.
        for (int port = 0; port < output_signature()->max_streams(); port++)
            set_min_output_buffer(port, 1 << 17);
    }

    bool has_leftovers() const override { return d_leftovers; }

    int general_work(int room,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& out) override
    {
        std::vector<gr_complex*> to(out.size());
        for (size_t port = 0; port < out.size(); port++)
            to[port] = static_cast<gr_complex*>(out[port]);
        size_t count = 0;
        persist([&] {
            count = d_reader.read(to.data(), static_cast<size_t>(room));
            return count > 0 || d_reader.ended();
        });
        if (count == 0) {
            d_leftovers = d_reader.has_leftovers();
            count = std::min(d_padding, static_cast<size_t>(room));
            d_padding -= count;
            for (gr_complex* antenna : to)
                std::fill_n(antenna, count, 0);
        }
        for (; d_next_gap < d_gaps.size() && d_gaps[d_next_gap] < d_position + count;
             d_next_gap++)
            for (unsigned port = 0; port < out.size(); port++)
                add_item_tag(port,
                             nitems_written(port) + d_gaps[d_next_gap] - d_position,
                             pmt::mp("rx_time"),
                             pmt::make_tuple(pmt::from_uint64(0), pmt::from_double(0)));
        d_position += count;
        return count > 0 ? static_cast<int>(count) : WORK_DONE;
    }

private:
    io::iq_reader d_reader;
    std::vector<uint64_t> d_gaps;
    size_t d_padding, d_next_gap = 0;
    uint64_t d_position = 0;
    std::atomic<bool> d_leftovers{ false };
};

class iq_sink_impl : public iq_sink, public failure_keeper, public finishing_sink
{
public:
    explicit iq_sink_impl(const std::vector<io::iq_file>& files)
        : gr::block("iq_sink",
                    radio_antennas(static_cast<int>(io::count_antennas(files))),
                    gr::io_signature::make(0, 0, 0)),
          d_writer(files)
    {
    }

    uint64_t clipped() const override { return d_writer.clipped(); }

private:
    void take(uint64_t, size_t count, const gr_vector_const_void_star& in) override
    {
        if (failure())
            return;
        std::vector<const gr_complex*> from(in.size());
        for (size_t port = 0; port < in.size(); port++)
            from[port] = static_cast<const gr_complex*>(in[port]);
        d_writer.add(from.data(), count);
        persist([this] { return d_writer.flush(), d_writer.wants_more(); });
    }

    void finish() override
    {
        persist([this] { return d_writer.flush(), d_writer.is_empty(); });
    }

    io::iq_writer d_writer;
};

} // namespace

std::shared_ptr<iq_source> iq_source::make(std::vector<io::iq_file> files,
                                           std::vector<uint64_t> gaps,
                                           size_t padding)
{
    return gnuradio::make_block_sptr<iq_source_impl>(
        std::move(files), std::move(gaps), padding);
}

std::shared_ptr<iq_sink> iq_sink::make(const std::vector<io::iq_file>& files)
{
    return gnuradio::make_block_sptr<iq_sink_impl>(files);
}

} // namespace gr::stbc
