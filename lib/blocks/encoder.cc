// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codeword_block.h"
#include "core/codes/codeword_encoder.h"
#include <gnuradio/stbc/encoder.h>

namespace gr::stbc {
namespace {

class encoder_impl : public encoder, public codeword_block
{
public:
    explicit encoder_impl(const code& code)
        : gr::block("encoder",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(2, 2, sizeof(gr_complex))),
          codeword_block({ code.symbols_per_codeword() }, { 2, 2 }),
          d_encoder(code)
    {
        if (!code.warning().empty())
            d_logger->warn("{:s}", code.warning());
    }

private:
    void process(const stretch& work) override
    {
        d_encoder.from_symbols(static_cast<const gr_complex*>(work.in[0]),
                               work.count,
                               { { static_cast<gr_complex*>(work.out[0]),
                                   static_cast<gr_complex*>(work.out[1]) } });
    }

    codeword_encoder d_encoder;
};

} // namespace

encoder::sptr encoder::make(const code& code)
{
    return gnuradio::make_block_sptr<encoder_impl>(code);
}

} // namespace gr::stbc
