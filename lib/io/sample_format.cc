// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/sample_format.h"
#include <boost/endian/conversion.hpp>
#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace gr::stbc::io {
namespace {

using boost::endian::order;

//! The real or imaginary part of a sample, stored as a T.
template <class T>
struct part {
    // A float holds every integer of up to 24 bits.
    using wide = std::conditional_t<(sizeof(T) > 2), double, float>;
    static constexpr wide half_range =
        static_cast<wide>(uint64_t{ 1 } << (8 * sizeof(T) - 1));
    static constexpr wide zero = std::is_signed_v<T> ? 0 : half_range;

    static float decode(T stored)
    {
        if constexpr (std::is_same_v<T, double>)
            return std::abs(stored) <= std::numeric_limits<float>::max()
                       ? static_cast<float>(stored)
                       : NAN;
        else if constexpr (std::is_same_v<T, float>)
            return stored;
        else
            return static_cast<float>((static_cast<wide>(stored) - zero) /
                                      (half_range - 1));
    }

    static T encode(float value)
    {
        if constexpr (std::is_floating_point_v<T>) {
            return value;
        } else {
            const wide scaled = std::isnan(value) ? 0 : value * (half_range - 1);
            return static_cast<T>(
                std::rint(std::clamp(scaled, -half_range, half_range - 1)) + zero);
        }
    }
};

template <class T, order Order>
void decode(const uint8_t* in, size_t stride, size_t count, gr_complex* out)
{
    const auto load = [](const uint8_t* at) {
        return part<T>::decode(boost::endian::endian_load<T, sizeof(T), Order>(at));
    };
    for (size_t i = 0; i < count; i++) {
        const uint8_t* at = in + i * stride * 2 * sizeof(T);
        out[i] = { load(at), load(at + sizeof(T)) };
    }
}

template <class T, order Order>
void encode(const gr_complex* in, size_t count, uint8_t* out, size_t stride)
{
    const auto store = [](uint8_t* at, float value) {
        boost::endian::endian_store<T, sizeof(T), Order>(at, part<T>::encode(value));
    };
    for (size_t i = 0; i < count; i++) {
        uint8_t* at = out + i * stride * 2 * sizeof(T);
        store(at, in[i].real());
        store(at + sizeof(T), in[i].imag());
    }
}

template <class T, order Order = order::little>
sample_format format(const char* name)
{
    return {
        name, 2 * sizeof(T), std::is_integral_v<T>, decode<T, Order>, encode<T, Order>
    };
}

} // namespace

const std::vector<sample_format>& sample_format::all()
{
    static const std::vector<sample_format> formats{
        format<float>("cf32_le"),    format<float, order::big>("cf32_be"),
        format<double>("cf64_le"),   format<double, order::big>("cf64_be"),
        format<int16_t>("ci16_le"),  format<int16_t, order::big>("ci16_be"),
        format<int32_t>("ci32_le"),  format<int32_t, order::big>("ci32_be"),
        format<uint16_t>("cu16_le"), format<uint16_t, order::big>("cu16_be"),
        format<uint32_t>("cu32_le"), format<uint32_t, order::big>("cu32_be"),
        format<int8_t>("ci8"),       format<uint8_t>("cu8"),
    };
    return formats;
}

const sample_format& sample_format::find(const std::string& name)
{
    for (const sample_format& format : all())
        if (name == format.name)
            return format;
    throw std::invalid_argument("unknown sample type '" + name + "'");
}

} // namespace gr::stbc::io
