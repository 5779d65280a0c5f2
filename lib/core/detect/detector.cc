// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detect/detector.h"
#include "core/codes/code_parts.h"
#include "core/detect/clipped_detector.h"
#include "core/detect/linear_detector.h"
#include "core/util/names.h"

namespace gr::stbc {
namespace {

struct detector_row {
    const char *name, *alias;
    detector_kind kind;
};

constexpr std::array<detector_row, 3> detector_table{
    { { "ml", nullptr, detector_kind::ml },
      { "zf", "zero-forcing", detector_kind::zf },
      { "mmse", "lmmse", detector_kind::mmse } }
};

} // namespace

std::vector<std::string> code::detectors() { return names_in(detector_table); }

detector_kind find_detector(const std::string& name, const code& code, int n_rx)
{
    require_n_rx(n_rx);
    const detector_kind kind = find_named(detector_table, "detector", name).kind;
    require(kind != detector_kind::zf || n_rx > 1 || code.symbols_per_codeword() <= 2,
            "zero forcing cannot separate the ",
            code.symbols_per_codeword(),
            " symbols of '",
            code.name(),
            "' with one receive antenna; use two, or the detector mmse");
    return kind;
}

void require_priors(detector_kind kind)
{
    require(kind == detector_kind::ml,
            "only the detector ml takes priors, and so more than one pass");
}

kernels::observation packed(const gr_complex* y, const gr_complex* h, int n_rx)
{
    require_n_rx(n_rx);
    const auto antennas = static_cast<size_t>(n_rx);
    kernels::observation in{ {}, h, 2 * antennas, antennas };
    for (size_t rx = 0; rx < antennas; rx++)
        in.y[rx] = y + 2 * rx;
    return in;
}

void require_clip(double clip)
{
    require(clip > 0,
            "clip must be positive, not ",
            clip,
            "; for exact LLRs leave it out, or in Python give None");
}

std::shared_ptr<const detector> make_detector(const code& code,
                                              const detector_choice& choice)
{
    require_clip(choice.clip);
    if (choice.kind != detector_kind::ml)
        return std::make_shared<linear_detector>(code, choice);
    if (choice.clip == no_clip)
        return code.internals().ml;
    return std::make_shared<clipped_detector>(code.internals().ml, choice.clip);
}

} // namespace gr::stbc
