// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>
#include <cmath>

namespace gr::stbc::python {

//! An integer argument that also takes 2.0, which is what a slider of GRC's gives.
template <class T>
struct whole {
    T value;
    operator T() const { return value; } // NOLINT(google-explicit-constructor)
};

template <class T>
using whole_if_integer =
    std::conditional_t<std::is_integral_v<T> && !std::is_same_v<T, bool>, whole<T>, T>;

//! The same function, with each integer argument a whole.
template <class Result, class... Arguments>
auto with_wholes(Result (*function)(Arguments...))
{
    return
        [function](whole_if_integer<Arguments>... given) { return function(given...); };
}

template <class Class, class Integer>
auto with_wholes(void (Class::*setter)(Integer))
{
    return [setter](Class& self, whole<Integer> given) { (self.*setter)(given); };
}

} // namespace gr::stbc::python

template <class T>
struct pybind11::detail::type_caster<gr::stbc::python::whole<T>> {
    PYBIND11_TYPE_CASTER(gr::stbc::python::whole<T>, const_name("int"));

    bool load(handle source, bool convert)
    {
        auto given = reinterpret_borrow<object>(source);
        if (isinstance<float_>(given)) {
            const auto number = given.cast<double>();
            if (!std::isfinite(number) || number != std::floor(number))
                throw value_error(str("{!r} is not a whole number").format(given));
            given = int_(given);
        }
        make_caster<T> plain;
        if (!plain.load(given, convert))
            return false;
        value.value = cast_op<T>(plain);
        return true;
    }
};
