// SPDX-License-Identifier: GPL-3.0-or-later
// Times one case of our decoder beside IT++'s, on one thread, and prints a JSON object.
//
//     bench_decoder hard|soft CODE CONSTELLATION SNR_DB rayleigh|rank-one|noise [ROUNDS]
#include "command_line.h"
#include "core/codes/code_parts.h"
#include "qa/support/itpp_peer.h"
#include <gnuradio/stbc/backend.h>
#include <algorithm>
#include <chrono>
#include <map>

using namespace gr::stbc;

namespace {

//! Too many for a branch predictor to learn. The peer takes the first of them.
constexpr size_t codewords = 131072;

//! Codewords a second over about 20 ms of calls, each of which does `count`.
template <class Work>
double rate_of(size_t count, Work work)
{
    const auto start = std::chrono::steady_clock::now();
    for (size_t done = count;; done += count) {
        work();
        const std::chrono::duration<double> spent =
            std::chrono::steady_clock::now() - start;
        if (spent.count() > 0.02)
            return static_cast<double>(done) / spent.count();
    }
}

double median(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

//! IT++ at work on square QAM and a Rayleigh channel, which are all that it takes.
class peer_at_work
{
public:
    peer_at_work(const code& ours, double snr_db, bool soft)
        : d_code(ours.name(),
                 constellation("qam" + std::to_string(ours.constellation().size()))),
          d_data(d_code, codewords, snr_db),
          d_peer(d_code, d_data, soft ? 64 : 16384),
          d_soft(soft)
    {
        // Its best starting radius and growth, from turns taken on the same codewords.
        std::map<std::pair<double, double>, std::vector<double>> rates;
        for (int round = 0; round < 3 && !soft; round++)
            for (const double deviations : { 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 1000.0 })
                for (const double growth : { 1.3, 2.0 }) {
                    d_radius = { deviations * std::sqrt(d_data.noise_var), growth };
                    d_next = 0;
                    rates[d_radius].push_back(rate());
                }
        for (const auto& [radius, measured] : rates)
            if (median(measured) > median(rates.at(d_radius)))
                d_radius = radius;
    }

    size_t size() const { return d_peer.size(); }

    double rate()
    {
        return rate_of(4, [&] {
            for (int i = 0; i < 4; i++)
                work_on(d_next++ % size());
        });
    }

    //! Codewords on which any back end differs from it.
    size_t disagreements()
    {
        qa::trial head = d_data;
        head.codewords = size();
        std::vector<std::vector<uint8_t>> labels;
        std::vector<std::vector<float>> llrs;
        for (const std::string& name : backends()) {
            set_backend(name);
            d_soft ? llrs.push_back(head.soft_decode(d_code))
                   : labels.push_back(head.decode(d_code));
        }
        size_t count = 0;
        for (size_t i = 0; i < size(); i++) {
            work_on(i);
            bool alike = true;
            for (const auto& ours : labels)
                alike =
                    alike &&
                    std::equal(&ours[4 * i], &ours[4 * i + 4], d_peer.labels().begin());
            for (const auto& ours : llrs) {
                const std::vector<double> theirs = d_peer.llrs();
                for (size_t bit = 0; bit < theirs.size(); bit++)
                    alike = alike &&
                            std::abs(ours[i * theirs.size() + bit] - theirs[bit]) < 0.01;
            }
            count += alike ? 0 : 1;
        }
        return count;
    }

private:
    void work_on(size_t i)
    {
        d_soft ? d_peer.enumerate(i, d_data.noise_var)
               : d_peer.search(i, d_radius.first, d_radius.second);
    }

    code d_code;
    qa::trial d_data;
    qa::itpp_peer d_peer;
    bool d_soft;
    std::pair<double, double> d_radius;
    size_t d_next = 0;
};

void run(const std::vector<std::string>& arguments)
{
    const std::map<std::string, qa::channel_kind> kinds{
        { "rayleigh", qa::channel_kind::rayleigh },
        { "rank-one", qa::channel_kind::rank_one },
        { "noise", qa::channel_kind::noise_only }
    };
    require(arguments.size() >= 5 && kinds.count(arguments[4]) != 0,
            "usage: bench_decoder hard|soft CODE CONSTELLATION SNR_DB "
            "rayleigh|rank-one|noise [ROUNDS]");
    const bool soft = arguments[0] == "soft";
    const code ours(arguments[1], constellation(arguments[2]));
    const double snr_db = std::stod(arguments[3]);
    const int rounds = arguments.size() > 5 ? std::max(std::stoi(arguments[5]), 1) : 15;
    const qa::trial data(ours, codewords, snr_db, 2, kinds.at(arguments[4]));
    peer_at_work peer(ours, snr_db, soft);

    const kernels::observation in{
        { data.y.data(), data.y.data() + 2 }, data.h.data(), 4, 2
    };
    const detector& ml = ours.internals().ml;
    constexpr size_t slice = 1024;
    std::vector<uint8_t> labels(4 * slice);
    std::vector<float> llrs(slice * ours.bits_per_codeword());
    size_t done = 0, redone = 0;
    const auto decode_next = [&] {
        const kernels::observation part = advanced(in, done % codewords);
        redone += soft ? ml.weigh(part, slice, data.noise_var, llrs.data())
                       : ml.decide(part, slice, labels.data());
        done += slice;
    };

    // Short turns, so that a machine's changing load falls on both alike.
    std::map<std::string, std::vector<double>> rates, ratios;
    for (int round = 0; round < rounds; round++)
        for (const std::string& name : backends()) {
            set_backend(name);
            rates["peer"].push_back(peer.rate());
            rates[name].push_back(rate_of(slice, decode_next));
            ratios[name].push_back(rates[name].back() / rates["peer"].back());
        }
    for (const std::string& name : backends())
        std::cout << (name == backends().front() ? "{" : "") << '"' << name
                  << R"(": {"rate": )" << median(rates[name]) << R"(, "ratio": )"
                  << median(ratios[name]) << "}, ";
    std::cout << R"("in_double": )"
              << static_cast<double>(redone) / static_cast<double>(done)
              << R"(, "peer_rate": )" << median(rates["peer"]) << R"(, "compared": )"
              << peer.size() << R"(, "disagreements": )" << peer.disagreements() << "}\n";
}

} // namespace

int main(int argc, char** argv) { return run_command(run, argc, argv); }
