// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/switching.h"
#include "core/channel/radio_simulator.h"
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/radio_channel.h>
#include <utility>

namespace gr::stbc {
namespace {

class radio_channel_impl : public radio_channel, public tagging_block
{
public:
    radio_channel_impl(double snr_db, int n_rx, uint64_t seed, const radio_model& model)
        : gr::block("radio_channel", radio_antennas(2), radio_antennas(n_rx)),
          d_antennas(n_rx),
          d_seed(resolve_seed(seed)),
          d_model(model),
          d_radio(model, n_rx, d_seed)
    {
        backend(); // A bad STBC_BACKEND fails here, not in the scheduler's thread.
        set_snr_db(snr_db);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_snr_db(double snr_db) final
    {
        require_snr(snr_db);
        d_snr_db.set(snr_db);
    }

    void set_model(const radio_model& model) override
    {
        const std::lock_guard lock(d_mutex);
        ask_for(model, d_seed);
    }

    void set_seed(uint64_t seed) override
    {
        const std::lock_guard lock(d_mutex);
        ask_for(d_model, resolve_seed(seed));
    }

    double snr_db() const override { return d_snr_db.get(); }
    uint64_t seed() const override { return d_seed; }

    std::optional<pmt::pmt_t> setting(const pmt::pmt_t& key) const override
    {
        return pmt::eq(key, keys().snr_db) ? std::optional(pmt::from_double(snr_db()))
                                           : std::nullopt;
    }

    bool forwards(const pmt::pmt_t&) const override { return false; }

    bool start() override
    {
        d_snr_db.start();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = required[1] = static_cast<int>(d_radio.inputs_wanted());
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        std::array<gr_complex*, kernels::max_rx> y{};
        for (size_t rx = 0; rx < out.size(); rx++)
            y[rx] = static_cast<gr_complex*>(out[rx]);
        const auto [snr_db, mark] = d_snr_db.read();
        if (mark) {
            add_tag(keys().snr_db, pmt::from_double(snr_db));
            add_tag(keys().mark, *mark);
        }
        change_model();
        const auto done =
            d_radio.run({ static_cast<const gr_complex*>(in[0]),
                          static_cast<const gr_complex*>(in[1]) },
                        static_cast<size_t>(std::min(available[0], available[1])),
                        y.data(),
                        static_cast<size_t>(room),
                        snr_db);
        consume_each(static_cast<int>(done.consumed));
        return static_cast<int>(done.produced);
    }

private:
    void add_tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        for (int port = 0; port < d_antennas; port++)
            add_item_tag(port, nitems_written(port), key, value);
    }

    //! The simulator is made here, so that a bad model fails in the caller's thread.
    void ask_for(const radio_model& model, uint64_t seed)
    {
        d_next = std::make_unique<radio_simulator>(model, d_antennas, seed);
        d_model = model;
        d_seed = seed;
        d_asked = now();
    }

    void change_model()
    {
        const std::lock_guard lock(d_mutex);
        if (!d_next)
            return;
        d_next->take_over(d_radio);
        d_radio = std::move(*std::exchange(d_next, nullptr));
        add_tag(keys().mark, mark_of(d_asked));
    }

    int d_antennas;
    std::mutex d_mutex;
    std::atomic<uint64_t> d_seed;
    radio_model d_model; //!< the last that was asked for
    std::unique_ptr<radio_simulator> d_next;
    moment d_asked;
    radio_simulator d_radio;
    marked_number d_snr_db;
};

} // namespace

radio_channel::sptr
radio_channel::make(double snr_db, int n_rx, uint64_t seed, const radio_model& model)
{
    return gnuradio::make_block_sptr<radio_channel_impl>(snr_db, n_rx, seed, model);
}

} // namespace gr::stbc
