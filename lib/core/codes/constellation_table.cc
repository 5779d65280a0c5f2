// SPDX-License-Identifier: GPL-3.0-or-later
// The named constellations. Their labels are part of the interface and never change.
#include "core/codes/constellation_table.h"

namespace gr::stbc {
namespace {

using points = std::vector<complex>;


//! The label's first half is the real part's Gray code, counted from the negative end.
template <size_t side>
points square_qam()
{
    const auto level = [](size_t i) { return 2 * static_cast<double>(i) + 1 - side; };
    points result(side * side);
    for (size_t x = 0; x < side; x++)
        for (size_t y = 0; y < side; y++)
            result[gray(x) * side + gray(y)] = { level(x), level(y) };
    return result;
}

template <size_t size>
points psk()
{
    points result(size);
    for (size_t i = 0; i < size; i++)
        result[gray(i)] = std::polar(1.0, 2 * pi * static_cast<double>(i) / size);
    return result;
}

//! From pairs of radius and angle in degrees.
points from_polar(const std::vector<std::pair<double, double>>& pairs)
{
    points result;
    for (const auto& [radius, degrees] : pairs)
        result.push_back(std::polar(radius, degrees * pi / 180));
    return result;
}

points bpsk() { return { -1, 1 }; }

// clang-format off

// The labels of DVB-S2, ETSI EN 302 307.
points apsk16()
{
    const double r = 1 + std::sqrt(3.0);
    return from_polar({ {r, 45}, {r, -45}, {r, 135}, {r, -135}, {r, 15}, {r, -15}, {r, 165}, {r, -165},
                        {r, 75}, {r, -75}, {r, 105}, {r, -105}, {1, 45}, {1, -45}, {1, 135}, {1, -135} });
}

points apsk32()
{
    const double m = 2.84, r = 5.27;
    return from_polar({
        {m, 45}, {m, 75}, {m, -45}, {m, -75}, {m, 135}, {m, 105}, {m, -135}, {m, -105},
        {r, 22.5}, {r, 67.5}, {r, -45}, {r, -90}, {r, 135}, {r, 90}, {r, -157.5}, {r, -112.5},
        {m, 15}, {1, 45}, {m, -15}, {1, -45}, {m, 165}, {1, 135}, {m, -165}, {1, -135},
        {r, 0}, {r, 45}, {r, -22.5}, {r, -67.5}, {r, 157.5}, {r, 112.5}, {r, 180}, {r, -135} });
}

// The rest have no standard labels. Theirs came from search_labels() and are frozen here.
points qam8()
{
    return { {-7, -7}, {9, -7}, {-7, 1}, {-7, 9}, {1, -7}, {9, 1}, {1, 1}, {1, 9} };
}

points apsk8()
{
    const double r = 1 + std::sqrt(3.0);
    return { {-r, 0}, {-1, 1}, {-1, -1}, {0, r}, {1, -1}, {r, 0}, {0, -r}, {1, 1} };
}

points grid_apsk8()
{
    return { {-1, -1}, {-2, 0}, {0, -2}, {-1, 1}, {2, 0}, {1, 1}, {1, -1}, {0, 2} };
}

points grid_apsk16()
{
    return {
        {-1, 2}, {-1, -1}, {-1, 1}, {-2, -1}, {2, 0}, {2, -1}, {2, 1}, {1, -1},
        {0, 2}, {-1, -2}, {-2, 1}, {-2, 0}, {1, 2}, {0, -2}, {1, 1}, {1, -2} };
}

points grid_apsk32()
{
    return {
        {-1, -1}, {0, 1}, {0, -1}, {1, 1}, {-1, 0}, {-1, 1}, {1, -3}, {2, 1},
        {-1, -2}, {1, 3}, {-1, -3}, {1, 2}, {-3, 1}, {-2, 1}, {0, -3}, {2, 2},
        {-2, -1}, {-1, 3}, {1, -1}, {1, 0}, {-3, -1}, {-1, 2}, {1, -2}, {3, 1},
        {-2, -2}, {0, 3}, {2, -1}, {3, -1}, {-3, 0}, {-2, 2}, {2, -2}, {3, 0} };
}

points grid_apsk64()
{
    return {
        {-1, -4}, {3, 2}, {-1, -3}, {4, 2}, {0, 1}, {0, 2}, {-1, -2}, {-4, -2},
        {-1, 1}, {-4, 1}, {-1, 0}, {-4, 0}, {-1, 2}, {-4, 2}, {-1, -1}, {-4, -1},
        {-2, -4}, {3, 1}, {-2, -3}, {4, 1}, {4, 0}, {3, 0}, {-2, -2}, {-3, -2},
        {-2, 1}, {-3, 1}, {-2, 0}, {-3, 0}, {-2, 2}, {-3, 2}, {-2, -1}, {-3, -1},
        {0, -4}, {2, 2}, {0, -3}, {2, 3}, {1, 1}, {1, 2}, {0, -2}, {1, 3},
        {-1, 4}, {0, 4}, {2, -4}, {2, 4}, {-1, 3}, {0, 3}, {0, -1}, {1, 4},
        {1, -4}, {2, 1}, {1, -3}, {2, -2}, {1, 0}, {2, 0}, {1, -2}, {2, -1},
        {-2, 4}, {4, -2}, {2, -3}, {3, -2}, {-2, 3}, {4, -1}, {1, -1}, {3, -1} };
}

// clang-format on

} // namespace

const std::vector<constellation_row>& constellation_table()
{
    static const std::vector<constellation_row> table = {
        { 1, "bpsk", "psk2", bpsk },
        { 2, "qam4", "qpsk", square_qam<2> },
        { 3, "qam8", nullptr, qam8 },
        { 4, "qam16", nullptr, square_qam<4> },
        { 5, "qam64", nullptr, square_qam<8> },
        { 6, "qam256", nullptr, square_qam<16> },
        { 7, "psk8", nullptr, psk<8> },
        { 8, "psk16", nullptr, psk<16> },
        { 9, "apsk8", nullptr, apsk8 },
        { 10, "apsk16", nullptr, apsk16 },
        { 11, "apsk32", nullptr, apsk32 },
        { 12, "grid-apsk8", nullptr, grid_apsk8 },
        { 13, "grid-apsk16", nullptr, grid_apsk16 },
        { 14, "grid-apsk32", nullptr, grid_apsk32 },
        { 15, "grid-apsk64", nullptr, grid_apsk64 },
    };
    return table;
}

} // namespace gr::stbc
