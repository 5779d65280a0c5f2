// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes one codeword, passes it through a channel, and decodes it.
#include <gnuradio/stbc/ml_decoder.h>
#include <iostream>

int main()
{
    const gr::stbc::code code("rgy", gr::stbc::constellation("grid-apsk16"));
    const std::array<uint8_t, 4> sent{ 3, 14, 0, 9 };
    const std::array<gr_complex, 4> h{
        { { 1, 0.2F }, { -0.3F, 0.5F }, { 0.1F, -0.8F }, 1 }
    };

    std::array<gr_complex, 4> x, y;
    code.encode(sent.data(), 1, x.data());
    for (size_t rx = 0; rx < 2; rx++)
        for (size_t time = 0; time < 2; time++)
            y[2 * rx + time] = h[2 * rx] * x[time] + h[2 * rx + 1] * x[2 + time];
    std::array<uint8_t, 4> decoded{};
    code.decode(y.data(), h.data(), 2, 1, decoded.data());

    // In a flowgraph, this block does the same.
    const auto block = gr::stbc::ml_decoder::make(code);
    std::cout << block->name() << ", coding gain " << code.coding_gain() << ": "
              << (decoded == sent ? "decoded" : "wrong") << '\n';
    return decoded == sent ? 0 : 1;
}
