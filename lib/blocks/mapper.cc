// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/mapper.h>
#include <algorithm>
#include <atomic>

namespace gr::stbc {
namespace {

class mapper_impl : public mapper
{
public:
    explicit mapper_impl(const constellation& points)
        : gr::sync_block("mapper",
                         gr::io_signature::make(1, 1, sizeof(uint8_t)),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_size(points.size()),
          d_table(points.points())
    {
        d_table.resize(256);
    }

    uint64_t bad_labels() const override { return d_bad; }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const auto* labels = static_cast<const uint8_t*>(in[0]);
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
                "bytes need Repack Bits first. Repeats are counted in bad_labels().",
                *std::find_if(labels, labels + count, outside),
                d_size - 1);
        return count;
    }

private:
    size_t d_size;
    std::vector<gr_complex> d_table; //!< an entry for every byte
    std::atomic<uint64_t> d_bad{ 0 };
};

} // namespace

mapper::sptr mapper::make(const constellation& points)
{
    return gnuradio::make_block_sptr<mapper_impl>(points);
}

} // namespace gr::stbc
