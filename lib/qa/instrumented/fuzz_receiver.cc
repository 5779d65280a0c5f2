// SPDX-License-Identifier: GPL-3.0-or-later
// The whole receiver. Random samples would never pass a CRC, so the input is a script:
// frames with any header at all, cut and scaled, among junk, overflows and ends of the
// stream.
#include "link/frame_receiver.h"
#include "link/frame_writer.h"
#include "link/stream/stream_reader.h"
#include <fuzzer/FuzzedDataProvider.h>
#include <set>

using namespace gr::stbc;

namespace {

class trial : private link::frame_listener
{
public:
    explicit trial(FuzzedDataProvider& script)
        : d_script(script),
          d_form(script.PickValueInArray<waveform>({ { "ofdm" },
                                                     { "ofdm", 1, 128 },
                                                     { "ofdm", 2 },
                                                     { "single-carrier" },
                                                     { "single-carrier", 3 } })),
          d_receiver(script.ConsumeBool() ? 1 : 2, d_form, {}, 2, 1, *this),
          d_writer(code("rgy", constellation("qam4")), d_form, 0.7)
    {
        if (script.ConsumeIntegralInRange(0, 3) == 3)
            d_stream.emplace(2, d_form, std::vector<code>());
    }

    void run()
    {
        // Each step can be thousands of samples, so a few make a run long enough.
        for (int step = 0; step < 8 && d_script.remaining_bytes() > 0; step++) {
            const auto action = d_script.ConsumeIntegralInRange(0, 7);
            if (action == 7)
                d_receiver.flush();
            else if (action == 6)
                d_receiver.mark_overflow();
            else if (action == 5)
                push_junk();
            else
                push_frame();
        }
        d_receiver.flush();
        if (d_stream)
            check_stream(*d_stream);
        const link_stats& stats = d_receiver.stats();
        require(stats.samples == d_pushed, "every sample is counted");
        require(stats.frames_ok <= d_frames && stats.frames_bad <= d_frames &&
                    stats.frames_lost <= d_frames * link::sequence_modulus &&
                    stats.errors <= stats.bits && stats.raw_errors <= stats.raw_bits &&
                    stats.payload_bytes <= stats.frames_ok * link::max_payload &&
                    stats.bits <= d_frames * 8 * link::max_payload,
                "the counts are possible");
    }

private:
    static void check_stream(link::stream_reader& reader)
    {
        reader.flush();
        for (const auto& piece : reader.pieces())
            require(piece.codewords > 0 &&
                        (!piece.frame || piece.frame->codewords() >= piece.codewords),
                    "a piece has its codewords");
    }

    template <class T>
    T usually(T usual)
    {
        return d_script.ConsumeIntegralInRange(0, 3) == 3 ? d_script.ConsumeIntegral<T>()
                                                          : usual;
    }

    void push_frame()
    {
        auto payload =
            d_script.ConsumeBytes<uint8_t>(d_script.ConsumeIntegral<uint8_t>());
        link::frame_header header;
        header.version = usually<uint8_t>((d_script.ConsumeBool() ? 2 : 1) +
                                          (d_form.is_ofdm() ? 0 : 2)) %
                         16;
        header.rate = d_script.ConsumeIntegralInRange(0, 3);
        header.kind = static_cast<link::frame_kind>(usually<uint8_t>(payload.size() % 3) %
                                                    (header.fec() ? 4 : 16));
        // Other codes on the small constellations, and ids that are none. Decoding junk
        // as 256 points is right but slow.
        header.scheme = usually<uint8_t>(1) << 16 | usually<uint8_t>(2) % 5 << 8 |
                        usually<uint8_t>(0);
        header.length = usually<uint16_t>(payload.size());
        header.sequence = usually<uint32_t>(d_frames / 2) % link::sequence_modulus;
        if (d_stream && d_script.ConsumeBool()) {
            header.version = link::frame_format(d_form).versions().stream;
            header.kind = link::frame_kind::stream;
        }
        d_payloads.insert(payload);
        d_false_length |= header.length != payload.size();
        d_frames++;

        link::frame_writer::samples samples = d_writer.write(header, payload);
        for (auto& antenna : samples) {
            const float gains[] = { std::ldexp(1.0F, usually<int8_t>(0)),
                                    std::ldexp(1.0F, usually<int8_t>(0)) };
            const size_t step = usually<uint16_t>(0);
            for (size_t i = 0; i < antenna.size(); i++)
                antenna[i] *= gains[i < step ? 0 : 1];
        }
        if (const float spur = std::ldexp(usually<uint8_t>(0), -6); spur > 0)
            for (size_t i = 0; i < samples[0].size(); i++)
                samples[0][i] +=
                    std::polar(spur, static_cast<float>((d_pushed + i) % 5) * 1.2566371F);
        const size_t length = samples[0].size();
        const size_t first = usually<uint16_t>(0) % length;
        push(&samples[0][first],
             &samples[1][first],
             length - first - usually<uint16_t>(0) % (length - first));
    }

    void push_junk()
    {
        std::vector<gr_complex> junk(1 + usually<uint8_t>(0));
        d_script.ConsumeData(junk.data(), junk.size() * sizeof(gr_complex));
        for (int repeat = usually<uint8_t>(1); repeat > 0; repeat--)
            push(junk.data(), junk.data(), junk.size());
    }

    void push(const gr_complex* first, const gr_complex* second, size_t count)
    {
        const gr_complex* const in[] = { first, second };
        d_receiver.push(in, count);
        if (d_stream)
            d_stream->push(in, count);
        d_pushed += count;
    }

    void on_frame(const link::demodulated_frame& frame,
                  const link::decoded_frame& result) override
    {
        require(frame.header.valid(), "only a valid header is passed on");
        if (frame.header.kind == link::frame_kind::idle)
            return;
        require(result.payload.size() == frame.header.length, "a payload has its length");
        // With a false length, the zeros of the padding can pass for a CRC.
        require(!result.intact || d_false_length || d_payloads.count(result.payload) > 0,
                "only what was sent is delivered");
    }

    void on_bad_header(const std::string& cause) override
    {
        require(!cause.empty(), "a cause");
    }

    FuzzedDataProvider& d_script;
    waveform d_form;
    link::frame_receiver d_receiver;
    link::frame_writer d_writer;
    std::optional<link::stream_reader> d_stream;
    std::set<std::vector<uint8_t>> d_payloads;
    uint64_t d_frames = 0, d_pushed = 0;
    bool d_false_length = false;
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider script(data, size);
    trial(script).run();
    return 0;
}
