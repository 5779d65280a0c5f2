// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/switching.h"
#include "core/amplifier/amplified_encoder.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/stbc/amplifier.h>
#include <algorithm>
#include <utility>

namespace gr::stbc {
namespace {

class amplifier_impl : public amplifier
{
public:
    //! With no code, the signal is Gaussian and of that power.
    amplifier_impl(amplifier_model model,
                   double backoff_db,
                   std::optional<code> code,
                   double input_power)
        : gr::sync_block("amplifier",
                         gr::io_signature::make(1, 2, sizeof(gr_complex)),
                         gr::io_signature::make(1, 2, sizeof(gr_complex))),
          d_model(std::move(model)),
          d_input_power(input_power),
          d_code(std::move(code)),
          d_encoder(keys().code, d_code ? describe(*d_code) : pmt::PMT_NIL)
    {
        set_backoff_db(backoff_db);
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

    void set_backoff_db(double backoff_db) final
    {
        const std::lock_guard lock(d_mutex);
        make_stage(backoff_db);
        d_backoff_db.set(backoff_db);
    }

    double backoff_db() const override { return d_backoff_db.get(); }
    double gain() const override { return point().gain; }
    double output_backoff_db() const override { return point().output_backoff_db; }

    bool check_topology(int inputs, int outputs) override { return inputs == outputs; }

    bool start() override
    {
        d_encoder.start(*this);
        return true;
    }

    int work(int room, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + room, keys().code);
        const switch_ahead tagged(d_tags, keys().code, static_cast<size_t>(room), first);
        std::unique_lock lock(d_mutex);
        if (const auto next = tagged.here ? tagged.here : d_encoder.take_due();
            next && d_code)
            follow_the_encoder(*next);
        const auto stage = d_stage;
        const auto mark = d_backoff_db.read().mark;
        lock.unlock();
        for (unsigned port = 0; port < in.size(); port++) {
            if (mark)
                add_item_tag(port, first, keys().mark, *mark);
            stage->apply(static_cast<const gr_complex*>(in[port]),
                         tagged.next,
                         static_cast<gr_complex*>(out[port]));
        }
        return static_cast<int>(tagged.next);
    }

private:
    void make_stage(double backoff_db)
    {
        d_stage = std::make_shared<const amplifier_stage>(
            d_code ? stage_for(*d_code, { d_model, backoff_db })
                   : amplifier_stage::for_gaussian(d_model, backoff_db, d_input_power));
    }

    void follow_the_encoder(const pmt::pmt_t& description)
    {
        try {
            d_code = code_in(description);
            d_encoder.follow(describe(*d_code));
            make_stage(backoff_db());
        } catch (const std::exception& error) {
            d_logger->error("ignored a tag stbc_code: {:s}", error.what());
        }
    }

    operating_point point() const
    {
        const std::lock_guard lock(d_mutex);
        return d_stage->point();
    }

    amplifier_model d_model;
    double d_input_power;
    mutable std::mutex d_mutex;
    std::optional<code> d_code;
    follower d_encoder;
    std::shared_ptr<const amplifier_stage> d_stage;
    marked_number d_backoff_db;
    std::vector<tag_t> d_tags;
};

} // namespace

amplifier::sptr
amplifier::make(const amplifier_model& model, double backoff_db, const code& code)
{
    return gnuradio::make_block_sptr<amplifier_impl>(model, backoff_db, code, 0);
}

amplifier::sptr
amplifier::make(const amplifier_model& model, double backoff_db, double input_power)
{
    return gnuradio::make_block_sptr<amplifier_impl>(
        model, backoff_db, std::nullopt, input_power);
}

} // namespace gr::stbc
