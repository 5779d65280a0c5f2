// SPDX-License-Identifier: GPL-3.0-or-later
// Times one case of our decoder beside IT++'s, on one thread, and prints a JSON object.
#include "command_line.h"
#include "core/detect/whitening.h"
#include "peer_at_work.h"
#include <fstream>
#include <random>

using namespace gr::stbc;

namespace {

constexpr const char* usage =
    "usage: bench_decoder WORK CODE CONSTELLATION SNR_DB CHANNEL PEER ROUNDS\n"
    "WORK is hard, soft, clipped or mmse. Or it is whitened, which is hard with a\n"
    "covariance for each codeword, or priors, which is clipped with priors of half a "
    "bit.\n"
    "CHANNEL is rayleigh, indoor, rank-one, noise, or a file of complex64 2x2 matrices.\n"
    "PEER is alike, for IT++ on the same work, unit, for its sphere decoder on rgy and\n"
    "qam16 at 20 dB, plain, for our own work without covariance or priors, or none.";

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

//! Gaussian LLRs that hold half a bit each.
std::vector<float> priors_for(const code& ours, const qa::trial& data)
{
    std::mt19937 random(1);
    std::normal_distribution<float> llr(2.09F, 2.04F);
    std::vector<float> priors;
    for (const uint8_t label : data.sent)
        for (unsigned bit = ours.constellation().bits_per_symbol(); bit-- > 0;)
            priors.push_back((label >> bit & 1) != 0 ? llr(random) : -llr(random));
    return priors;
}

void run(const std::vector<std::string>& arguments)
{
    require(arguments.size() == 7, usage);
    const std::string &work = arguments[0], &peer_kind = arguments[5];
    const bool hard = work == "hard" || work == "whitened",
               clipped = work == "clipped" || work == "priors";
    require(hard || clipped || work == "soft" || work == "mmse", usage);
    const code ours(arguments[1], constellation(arguments[2]));
    const double snr_db = std::stod(arguments[3]);
    const qa::trial data = draw(ours, snr_db, arguments[4]);
    std::optional<peer_at_work> peer;
    if (peer_kind == "alike")
        peer.emplace(ours, snr_db, !hard);
    else if (peer_kind == "unit")
        peer.emplace(code("rgy", constellation("qam16")), 20, false);
    else
        require(peer_kind == "none" || peer_kind == "plain", usage);

    const kernels::observation in{
        { data.y.data(), data.y.data() + 2 }, data.h.data(), 4, 2
    };
    const auto decoder =
        make_detector(ours,
                      { clipped ? 8 : no_clip,
                        work == "mmse" ? detector_kind::mmse : detector_kind::ml });
    constexpr size_t slice = 1024;
    std::vector<uint8_t> labels(4 * slice);
    std::vector<float> llrs(slice * ours.bits_per_codeword());
    size_t done = 0, redone = 0;
    const auto decode = [&](const kernels::observation& part, size_t, size_t count) {
        redone += hard ? decoder->decide(part, count, labels.data())
                       : decoder->soft_decide(part, count, data.noise_var, llrs.data());
    };
    const std::vector<float> priors = priors_for(ours, data);
    // They are all alike, so that the search meets the same channels as without them.
    std::vector<gr_complex> covariances;
    for (size_t i = 0; i < slice; i++)
        covariances.insert(covariances.end(), { 1, 0, 0, 1 });
    const auto timed = [&](bool plain) {
        kernels::observation all = in;
        if (work == "priors" && !plain)
            all.prior = { priors.data(), ours.bits_per_codeword() };
        return rate_of(slice, [&] {
            const kernels::observation part = advanced(all, done % codewords);
            if (work == "whitened" && !plain)
                for_whitened(part, noise_cov{ covariances.data() }, slice, decode);
            else
                decode(part, 0, slice);
            done += slice;
        });
    };

    std::cout << '{'
              << take_turns(
                     std::stoi(arguments[6]),
                     [&] { return timed(false); },
                     [&] {
                         return peer                   ? peer->rate()
                                : peer_kind == "plain" ? timed(true)
                                                       : 1;
                     })
              << ", ";
    if (peer_kind == "alike")
        std::cout << R"("compared": )" << peer->size() << R"(, "disagreements": )"
                  << peer->disagreements() << ", ";
    std::cout << R"("in_double": )"
              << static_cast<double>(redone) / static_cast<double>(done) << "}\n";
}

} // namespace

int main(int argc, char** argv) { return run_command(run, argc, argv); }
