// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codeword_block.h"
#include "blocks/messages.h"
#include "core/channel/flat_channel.h"
#include <gnuradio/stbc/backend.h>
#include <gnuradio/stbc/rayleigh_channel.h>
#include <utility>

namespace gr::stbc {
namespace {

class rayleigh_channel_impl : public rayleigh_channel, public codeword_block
{
public:
    rayleigh_channel_impl(double snr_db,
                          int n_rx,
                          int64_t coherence,
                          uint64_t seed,
                          const fading_model& model)
        : gr::block("rayleigh_channel",
                    gr::io_signature::make(2, 2, sizeof(gr_complex)),
                    antennas_and_csi(n_rx, true)),
          codeword_block({ 2, 2 }, antennas_and_csi_rates(n_rx)),
          d_seed(resolve_seed(seed)),
          d_channel({ d_seed, 0 }, n_rx, coherence, model)
    {
        enlarge_input_buffers();
        backend(); // A bad STBC_BACKEND fails here, not in the scheduler's thread.
        set_snr_db(snr_db);
        const pmt::pmt_t port = pmt::mp("snr_db");
        message_port_register_in(port);
        set_msg_handler(port, [this, port](const pmt::pmt_t& message) {
            apply_number(
                message, port, *d_logger, [this](double value) { set_snr_db(value); });
        });
    }

    void set_snr_db(double snr_db) final
    {
        require_snr(snr_db);
        d_snr_db.set(snr_db);
    }

    double snr_db() const override { return d_snr_db.get(); }
    double noise_var() const override { return noise_variance(snr_db()); }
    uint64_t seed() const override { return d_seed; }

    std::optional<pmt::pmt_t> setting(const pmt::pmt_t& key) const override
    {
        return pmt::eq(key, keys().snr_db) ? std::optional(pmt::from_double(snr_db()))
                                           : std::nullopt;
    }

    bool start() override
    {
        d_snr_db.start();
        d_starting = true;
        return codeword_block::start();
    }

private:
    void process(const stretch& work) override
    {
        // The last is the CSI, and stays null if that port is open.
        std::array<gr_complex*, kernels::max_rx + 1> out{};
        for (size_t port = 0; port < work.out.size(); port++)
            out[port] = static_cast<gr_complex*>(work.out[port]);
        const auto [snr_db, mark] = d_snr_db.read();
        if (const double span = d_channel.fades().fade_length();
            std::exchange(d_starting, false) && span > 1)
            add_tag(keys().fade, pmt::from_double(span));
        if (mark) {
            add_tag(keys().snr_db, pmt::from_double(snr_db));
            add_tag(keys().mark, *mark);
        }
        d_channel.apply(work.first,
                        work.count,
                        snr_db,
                        { static_cast<const gr_complex*>(work.in[0]),
                          static_cast<const gr_complex*>(work.in[1]) },
                        out.data(),
                        out[d_channel.fades().n_rx()]);
    }

    uint64_t d_seed;
    flat_channel d_channel;
    marked_number d_snr_db;
    bool d_starting = true;
};

} // namespace

rayleigh_channel::sptr rayleigh_channel::make(
    double snr_db, int n_rx, int64_t coherence, uint64_t seed, const fading_model& model)
{
    return gnuradio::make_block_sptr<rayleigh_channel_impl>(
        snr_db, n_rx, coherence, seed, model);
}

} // namespace gr::stbc
