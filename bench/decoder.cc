// SPDX-License-Identifier: GPL-3.0-or-later
// Times one case of our decoder beside IT++'s, on one thread, and prints a JSON object.
#include "command_line.h"
#include "core/detect/detector.h"
#include "peer_at_work.h"
#include <fstream>

using namespace gr::stbc;

namespace {

constexpr const char* usage =
    "usage: bench_decoder hard|soft|clipped CODE CONSTELLATION SNR_DB CHANNEL PEER "
    "ROUNDS\n"
    "CHANNEL is rayleigh, indoor, rank-one, noise, or a file of complex64 2x2 matrices.\n"
    "PEER is alike, for IT++ on the same work, unit, for its sphere decoder on rgy and\n"
    "qam16 at 20 dB, or none.";

//! Too many for a branch predictor to learn.
constexpr size_t codewords = 131072;

qa::trial draw(const code& ours, double snr_db, const std::string& channel)
{
    const std::map<std::string, qa::channel_kind> kinds{
        { "rayleigh", qa::channel_kind::rayleigh },
        { "indoor", qa::channel_kind::indoor },
        { "rank-one", qa::channel_kind::rank_one },
        { "noise", qa::channel_kind::noise_only }
    };
    if (kinds.count(channel) != 0)
        return { ours, codewords, snr_db, 2, kinds.at(channel) };
    std::ifstream file(channel, std::ios::binary);
    std::vector<gr_complex> matrices;
    for (gr_complex h[4]; file.read(reinterpret_cast<char*>(h), sizeof(h));)
        matrices.insert(matrices.end(), h, h + 4);
    require(!matrices.empty(), usage);
    return { ours, codewords, snr_db, 2, qa::channel_kind::rayleigh, 1, matrices };
}

void run(const std::vector<std::string>& arguments)
{
    require(arguments.size() == 7, usage);
    const std::string &work = arguments[0], &peer_kind = arguments[5];
    require(work == "hard" || work == "soft" || work == "clipped", usage);
    const code ours(arguments[1], constellation(arguments[2]));
    const double snr_db = std::stod(arguments[3]);
    const qa::trial data = draw(ours, snr_db, arguments[4]);
    std::optional<peer_at_work> peer;
    if (peer_kind == "alike")
        peer.emplace(ours, snr_db, work != "hard");
    else if (peer_kind == "unit")
        peer.emplace(code("rgy", constellation("qam16")), 20, false);
    else
        require(peer_kind == "none", usage);

    const kernels::observation in{
        { data.y.data(), data.y.data() + 2 }, data.h.data(), 4, 2
    };
    const auto decoder = make_detector(ours, { work == "clipped" ? 8 : no_clip });
    constexpr size_t slice = 1024;
    std::vector<uint8_t> labels(4 * slice);
    std::vector<float> llrs(slice * ours.bits_per_codeword());
    size_t done = 0, redone = 0;
    const auto decode_next = [&] {
        const kernels::observation part = advanced(in, done % codewords);
        redone += work == "hard"
                      ? decoder->decide(part, slice, labels.data())
                      : decoder->soft_decide(part, slice, data.noise_var, llrs.data());
        done += slice;
    };

    std::cout << '{'
              << take_turns(
                     std::stoi(arguments[6]),
                     [&] { return rate_of(slice, decode_next); },
                     [&] { return peer ? peer->rate() : 1; })
              << ", ";
    if (peer_kind == "alike")
        std::cout << R"("compared": )" << peer->size() << R"(, "disagreements": )"
                  << peer->disagreements() << ", ";
    std::cout << R"("in_double": )"
              << static_cast<double>(redone) / static_cast<double>(done) << "}\n";
}

} // namespace

int main(int argc, char** argv) { return run_command(run, argc, argv); }
