// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/switching.h"
#include <gnuradio/stbc/mapper.h>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

//! A source that sends no tags is taken to have changed its width once this many labels
//! in a row fit the new one. It is as many as one of GNU Radio's usual buffers holds.
constexpr size_t convincing_run = 1 << 16;

class mapper_impl : public mapper, public tagging_block
{
public:
    explicit mapper_impl(const constellation& points)
        : gr::sync_block("mapper",
                         gr::io_signature::make(1, 1, sizeof(uint8_t)),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_source(static_cast<int>(points.bits_per_symbol())),
          d_width(points.bits_per_symbol()),
          d_points(points)
    {
        d_given[d_width] = points;
        use(points);
    }

    void set_constellation(const constellation& points) override
    {
        const gr::thread::scoped_lock lock(d_mutex);
        d_given[points.bits_per_symbol()] = points;
        d_source.ask(static_cast<int>(points.bits_per_symbol()));
        d_told.notify_one();
    }

    std::optional<pmt::pmt_t> setting(const pmt::pmt_t& key) const override
    {
        if (pmt::eq(key, keys().bits))
            return pmt::from_long(d_width);
        return pmt::eq(key, keys().constellation) ? std::optional(describe(d_points))
                                                  : std::nullopt;
    }

    bool start() override
    {
        d_source.start(*this);
        return true;
    }

    uint64_t bad_labels() const override { return d_bad; }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const auto* labels = static_cast<const uint8_t*>(in[0]);
        count = static_cast<int>(switch_if_due(labels, static_cast<size_t>(count)));
        std::transform(labels,
                       labels + count,
                       static_cast<gr_complex*>(out[0]),
                       [table = d_table.data()](uint8_t label) { return table[label]; });
        const auto outside = [size = d_size](uint8_t label) { return label >= size; };
        const auto bad =
            static_cast<uint64_t>(std::count_if(labels, labels + count, outside));
        if (bad > 0 && d_bad.fetch_add(bad) == 0)
            d_logger->warn(
                "label {:d} is outside 0 to {:d}, and is sent as silence. Packed "
                "bytes need a label_packer first. Repeats are counted in bad_labels().",
                *std::find_if(labels, labels + count, outside),
                d_size - 1);
        return count;
    }

private:
    void use(const constellation& points)
    {
        d_points = points;
        d_size = points.size();
        d_table = points.points();
        d_table.resize(256);
    }

    //! Returns how many labels come before it must look again.
    size_t switch_if_due(const uint8_t* labels, size_t count)
    {
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + count, keys().bits);
        count = switch_ahead(d_tags, keys().bits, count, first).next;
        bool tagged = false;
        for (const tag_t& tag : d_tags)
            tagged |= tag.offset == first && d_source.obey(tag);
        if (tagged) {
            d_width = d_source.width();
        } else if (d_source.obey_call()) {
            d_fitting = first == 0 ? convincing_run : 0;
            // Whatever is upstream did not make this change, whatever its width.
            if (first > 0)
                d_source.forget_leader();
        }

        gr::thread::scoped_lock lock(d_mutex);
        if (!tagged && first % switch_period != 0)
            return std::min<size_t>(count, switch_period - first % switch_period);
        if (d_source.width() != d_width)
            count = follow_the_labels(labels, count);
        // The source was called first. Narrower labels fit the old points meanwhile.
        while (!d_given[d_width] && d_width > d_points.bits_per_symbol()) {
            d_logger->info(
                "the labels now have {:d} bits, so it waits for set_constellation()",
                d_width);
            d_told.wait(lock); // GNU Radio's stop() interrupts this.
        }
        if (const auto& points = d_given[d_width]; points && *points != d_points) {
            use(*points);
            add_item_tag(0, first, keys().constellation, describe(d_points));
        }
        return count;
    }

    //! With no tag to say where their width changes, the labels themselves must show it.
    size_t follow_the_labels(const uint8_t* labels, size_t count)
    {
        const unsigned width = d_source.width();
        const auto wide = [limit = 1U << std::min(width, d_width)](uint8_t label) {
            return label >= limit;
        };
        const auto narrow =
            static_cast<size_t>(std::find_if(labels, labels + count, wide) - labels);
        const bool widens = width > d_width && narrow < count;
        if (d_fitting >= convincing_run || (widens && narrow < switch_period)) {
            add_item_tag(0, nitems_read(0), keys().bits, width_change(d_width, width));
            d_width = width;
            return count;
        }
        d_fitting = narrow < count && !widens ? 0 : d_fitting + narrow;
        return widens ? narrow - narrow % switch_period : count;
    }

    gr::thread::mutex d_mutex;
    gr::thread::condition_variable d_told;
    //! The latest constellation of each width. Its labels may come before or after it.
    std::array<std::optional<constellation>, 9> d_given;
    width_follower d_source; //!< whose width is the one that is wanted
    unsigned d_width;        //!< of the labels
    size_t d_fitting = 0;    //!< labels in a row that fit the wanted width
    std::vector<tag_t> d_tags;
    constellation d_points;
    size_t d_size = 0;
    std::vector<gr_complex> d_table; //!< an entry for every byte
    std::atomic<uint64_t> d_bad{ 0 };
};

} // namespace

mapper::sptr mapper::make(const constellation& points)
{
    return gnuradio::make_block_sptr<mapper_impl>(points);
}

} // namespace gr::stbc
