// SPDX-License-Identifier: GPL-3.0-or-later
// The link's BER beside a receiver with perfect timing and CSI. Prints a JSON list.
//
//     bench_link FRAMES SPREAD both|one SNR_DB...
//     bench_link FRAMES flat CONSTELLATION,RATE,SKEW SNR_DB...
//
// The second is of a single carrier, and its skew is in symbols.
#include "command_line.h"
#include "qa/support/flat_trial.h"
#include <boost/algorithm/string.hpp>

using namespace gr::stbc;

namespace {

qa::link_comparison compare(const std::vector<std::string>& arguments, double snr_db)
{
    const size_t frames = std::stoul(arguments[0]);
    if (arguments[1] == "flat") {
        std::vector<std::string> words;
        boost::split(words, arguments[2], [](char c) { return c == ','; });
        radio_model model = qa::faulty_flat_air(2);
        model.tx_skew = 2 * std::stod(words.at(2));
        return qa::compare_flat_with_ideal(code("rgy", constellation(words[0])),
                                           link::find_fec(words[1]),
                                           model,
                                           snr_db,
                                           frames);
    }
    // Six paths over SPREAD samples, and the faults that a receiver can undo.
    radio_model model;
    model.delays = { 0, 0.15, 0.34, 0.52, 0.73, 1 };
    for (double& delay : model.delays)
        delay *= std::stod(arguments[1]);
    model.powers_db = { 0, -2, -4, -7, -10, -14 };
    model.carrier_offset = 0.043;
    model.clock_ppm = 20;
    model.dc = 0.02F;
    return qa::compare_with_ideal(code("rgy", constellation("grid-apsk16")),
                                  model,
                                  snr_db,
                                  frames,
                                  arguments[2] == "one");
}

void run(const std::vector<std::string>& arguments)
{
    require(arguments.size() >= 4, "usage: bench_link FRAMES SPREAD both|one SNR_DB...");
    for (size_t i = 3; i < arguments.size(); i++) {
        const auto result = compare(arguments, std::stod(arguments[i]));
        std::cout << (i == 3 ? "[" : ",\n") << R"({"snr_db": )" << arguments[i]
                  << R"(, "link": )" << result.link_ber << R"(, "ideal": )"
                  << result.ideal_ber << R"(, "lost": )" << result.lost << "}";
    }
    std::cout << "]\n";
}

} // namespace

int main(int argc, char** argv) { return run_command(run, argc, argv); }
