// SPDX-License-Identifier: GPL-3.0-or-later
// The link's BER beside a receiver with perfect timing and CSI. Prints a JSON list.
//
//     bench_link FRAMES SPREAD both|one SNR_DB...
#include "command_line.h"
#include "qa/support/link_trial.h"

using namespace gr::stbc;

namespace {

void run(const std::vector<std::string>& arguments)
{
    require(arguments.size() >= 4, "usage: bench_link FRAMES SPREAD both|one SNR_DB...");
    // Six paths over SPREAD samples, and the faults that a receiver can undo.
    radio_model model;
    model.delays = { 0, 0.15, 0.34, 0.52, 0.73, 1 };
    for (double& delay : model.delays)
        delay *= std::stod(arguments[1]);
    model.powers_db = { 0, -2, -4, -7, -10, -14 };
    model.carrier_offset = 0.043;
    model.clock_ppm = 20;
    model.dc = 0.02F;
    const code usual("rgy", constellation("grid-apsk16"));
    for (size_t i = 3; i < arguments.size(); i++) {
        const auto result = qa::compare_with_ideal(usual,
                                                   model,
                                                   std::stod(arguments[i]),
                                                   std::stoul(arguments[0]),
                                                   arguments[2] == "one");
        std::cout << (i == 3 ? "[" : ",\n") << R"({"snr_db": )" << arguments[i]
                  << R"(, "link": )" << result.link_ber << R"(, "ideal": )"
                  << result.ideal_ber << R"(, "lost": )" << result.lost << "}";
    }
    std::cout << "]\n";
}

} // namespace

int main(int argc, char** argv) { return run_command(run, argc, argv); }
