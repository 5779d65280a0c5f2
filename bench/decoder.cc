// SPDX-License-Identifier: GPL-3.0-or-later
// Times one case of our decoder beside IT++'s, on one thread, and prints a JSON object.
//
//     bench_decoder hard|soft CODE CONSTELLATION SNR_DB rayleigh|rank-one|noise
#include "core/code_parts.h"
#include "qa/support/itpp_peer.h"
#include <gnuradio/stbc/backend.h>
#include <chrono>
#include <iostream>
#include <map>

using namespace gr::stbc;

namespace {

constexpr size_t codewords = 16384;

//! Seconds for the fastest of several calls, which is the one least disturbed.
template <class Work>
double best_time(double budget, Work work)
{
    double best = HUGE_VAL, spent = 0;
    while (spent < budget) {
        const auto start = std::chrono::steady_clock::now();
        work();
        const double seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
                .count();
        best = std::min(best, seconds);
        spent += seconds;
    }
    return best;
}

struct peer_result {
    double rate = 0;
    size_t compared = 0, disagreements = 0;
};

//! The peer at the best of a range of starting radii and growth factors.
peer_result time_sphere(const code& code, const qa::trial& data)
{
    qa::itpp_peer peer(code, data, codewords);
    const auto rate = [&](size_t count, std::pair<double, double> radius, double budget) {
        return static_cast<double>(count) / best_time(budget, [&] {
                   for (size_t i = 0; i < count; i++)
                       peer.search(i, radius.first, radius.second);
               });
    };
    std::map<double, std::pair<double, double>> by_rate;
    for (const double deviations : { 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 6.0, 1000.0 })
        for (const double growth : { 1.3, 2.0 }) {
            const std::pair radius(deviations * std::sqrt(data.noise_var), growth);
            by_rate[rate(codewords / 4, radius, 0.03)] = radius;
        }
    const auto best = by_rate.rbegin()->second;
    peer_result result{ rate(codewords, best, 0.4), codewords, 0 };
    const auto ours = data.decode(code);
    for (size_t i = 0; i < codewords; i++) {
        peer.search(i, best.first, best.second);
        const auto theirs = peer.labels();
        result.disagreements +=
            std::equal(theirs.begin(), theirs.end(), &ours[4 * i]) ? 0 : 1;
    }
    return result;
}

peer_result time_enumeration(const code& code, const qa::trial& data)
{
    qa::itpp_peer peer(code, data, 64);
    peer_result result{ 0, peer.size(), 0 };
    result.rate = static_cast<double>(peer.size()) / best_time(0.5, [&] {
                      for (size_t i = 0; i < peer.size(); i++)
                          peer.enumerate(i, data.noise_var);
                  });
    const auto ours = data.soft_decode(code);
    for (size_t i = 0; i < peer.size(); i++) {
        peer.enumerate(i, data.noise_var);
        const auto theirs = peer.llrs();
        const auto alike = [](double a, double b) { return std::abs(a - b) < 0.01; };
        result.disagreements +=
            std::equal(theirs.begin(), theirs.end(), &ours[i * theirs.size()], alike) ? 0
                                                                                      : 1;
    }
    return result;
}

void run(const std::vector<std::string>& arguments)
{
    const std::map<std::string, qa::channel_kind> kinds{
        { "rayleigh", qa::channel_kind::rayleigh },
        { "rank-one", qa::channel_kind::rank_one },
        { "noise", qa::channel_kind::noise_only }
    };
    require(arguments.size() == 5 && kinds.count(arguments[4]) != 0,
            "usage: bench_decoder hard|soft CODE CONSTELLATION SNR_DB "
            "rayleigh|rank-one|noise");
    const bool soft = arguments[0] == "soft";
    const code ours(arguments[1], constellation(arguments[2]));
    const double snr_db = std::stod(arguments[3]);
    const qa::trial data(ours, codewords, snr_db, 2, kinds.at(arguments[4]));

    // IT++ takes only square QAM and a channel of full rank.
    const code square(arguments[1],
                      constellation("qam" + std::to_string(ours.constellation().size())));
    const qa::trial plain(square, codewords, snr_db);
    const peer_result peer =
        soft ? time_enumeration(square, plain) : time_sphere(square, plain);

    const kernels::observation in{
        { data.y.data(), data.y.data() + 2 }, data.h.data(), 4, 2
    };
    const detector& ml = ours.internals().ml;
    std::vector<uint8_t> labels(4 * codewords);
    std::vector<float> llrs(codewords * ours.bits_per_codeword());
    size_t redone = 0;
    std::cout << R"({"rates": {)";
    for (const std::string& name : backends()) {
        set_backend(name);
        const double seconds = best_time(0.2, [&] {
            redone = soft ? ml.weigh(in, codewords, data.noise_var, llrs.data())
                          : ml.decide(in, codewords, labels.data());
        });
        std::cout << '"' << name << "\": " << codewords / seconds
                  << (name == "scalar" ? "}" : ", ");
    }
    std::cout << R"(, "in_double": )" << static_cast<double>(redone) / codewords
              << R"(, "peer_rate": )" << peer.rate << R"(, "compared": )" << peer.compared
              << R"(, "disagreements": )" << peer.disagreements << "}\n";
}

} // namespace

int main(int argc, char** argv)
{
    try {
        run({ argv + 1, argv + argc });
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 2;
    }
}
