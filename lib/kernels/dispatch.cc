// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/dispatch.h"
#include <gnuradio/stbc/backend.h>
#include <boost/algorithm/string.hpp>
#include <hwy/targets.h>
#include <array>
#include <atomic>
#include <cstdlib>
#include <stdexcept>

namespace gr::stbc {
namespace {

struct backend_row {
    const char* name;
    int64_t target;
};

// In STBC_KERNEL_TABLE's order.
constexpr std::array<backend_row, 5> table{ { { "avx512", HWY_AVX3 },
                                              { "avx2", HWY_AVX2 },
                                              { "sse4", HWY_SSE4 },
                                              { "neon", HWY_NEON },
                                              { "scalar", 0 } } };
constexpr size_t unchosen = table.size();
std::atomic<size_t> chosen{ unchosen };

bool runs_here(const backend_row& row)
{
    // Highway would deny NEON to a CPU without AES, such as a Raspberry Pi 4's.
    static const int64_t usable =
        (hwy::SupportedTargets() | (HWY_ARCH_ARM_A64 ? HWY_NEON : 0)) & HWY_TARGETS;
    return row.target == 0 || (row.target & usable) != 0;
}

std::string environment_choice()
{
    if (std::getenv("VOLK_GENERIC") != nullptr)
        return "scalar";
    const char* name = std::getenv("STBC_BACKEND");
    return name != nullptr && *name != '\0' ? name : "auto";
}

size_t find_backend(const std::string& request)
{
    const std::string name =
        boost::iequals(request, "auto") ? environment_choice() : request;
    const std::string key = boost::erase_all_copy(boost::to_lower_copy(name), "-");
    for (size_t i = 0; i < table.size(); i++)
        if (runs_here(table[i]) && (key == "auto" || key == table[i].name))
            return i;
    throw std::invalid_argument("no SIMD back end '" + name +
                                "' on this CPU; choose from auto, " +
                                boost::join(backends(), ", "));
}

} // namespace

size_t kernels::active_backend()
{
    size_t index = chosen.load(std::memory_order_relaxed);
    if (index == unchosen)
        chosen = index = find_backend("auto");
    return index;
}

std::vector<std::string> backends()
{
    std::vector<std::string> names;
    for (const auto& row : table)
        if (runs_here(row))
            names.emplace_back(row.name);
    return names;
}

std::string backend() { return table[kernels::active_backend()].name; }

void set_backend(const std::string& name) { chosen = find_backend(name); }

} // namespace gr::stbc
