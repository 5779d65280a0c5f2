// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/util/common.h"
#include <gnuradio/stbc/backend.h>
#include <cppunit/extensions/HelperMacros.h>
#include <cstdlib>

namespace gr::stbc::qa {

//! Adds one function to a suite of CppUnit's registry.
class registration : public CppUnit::TestFactory
{
public:
    registration(const char* suite,
                 const char* name,
                 void (*body)(),
                 bool wanted) noexcept;
    CppUnit::Test* makeTest() override;

private:
    const char* d_name;
    void (*d_body)();
};

template <class Body>
void on_every_backend(Body body)
{
    for (const std::string& name : backends()) {
        set_backend(name);
        body();
    }
    set_backend("auto");
}

//! The message of the exception that `body` throws; empty if it throws none.
template <class Body>
std::string error_of(Body body)
{
    try {
        body();
    } catch (const std::exception& error) {
        return error.what();
    }
    return "";
}

//! Whether the tests that have a short form run in full, as under scripts/test-full.
inline bool in_full()
{
    const char* full = std::getenv("STBC_FULL");
    return full != nullptr && *full != '\0';
}

//! Whether all runs at least ten times slower, under the sanitisers or an emulator. Those
//! look for faults that the first few trials reach as well.
#if defined(__SANITIZE_ADDRESS__) || defined(STBC_EMULATED)
constexpr bool is_slowed = true;
#else
constexpr bool is_slowed = false;
#endif

inline bool is_hurried() { return is_slowed && !in_full(); }

//! How many of `usual` like trials to run.
inline size_t trials(size_t usual)
{
    return usual / (is_slowed ? 10 : 1) / (in_full() ? 1 : 4);
}

//! How often this thread has called operator new or volk_malloc.
size_t allocations();

} // namespace gr::stbc::qa

#define QA_TEST_IF(wanted, suite, name)                                                \
    static void name();                                                                \
    static const gr::stbc::qa::registration name##_entry(#suite, #name, name, wanted); \
    static void name()
#define QA_TEST(suite, name) QA_TEST_IF(true, suite, name)
//! One that is long only because it repeats, millions of times, what others run too.
#define QA_LONG_TEST(suite, name) QA_TEST_IF(!gr::stbc::qa::is_hurried(), suite, name)

//! What follows the condition is printed, with the back end, if it fails.
#define QA_CHECK(condition, ...)                                            \
    do {                                                                    \
        if (!(condition))                                                   \
            CPPUNIT_FAIL(gr::stbc::join_text(                               \
                #condition, " [", gr::stbc::backend(), "] ", __VA_ARGS__)); \
    } while (false)

#define QA_NEAR(actual, expected, tolerance, ...)            \
    QA_CHECK(std::abs((actual) - (expected)) <= (tolerance), \
             (actual),                                       \
             " against ",                                    \
             (expected),                                     \
             ": ",                                           \
             __VA_ARGS__)

#define QA_THROWS(statement, text)                                                  \
    do {                                                                            \
        const std::string qa_error = gr::stbc::qa::error_of([&] { statement; });    \
        QA_CHECK(qa_error.find(text) != std::string::npos, "got '", qa_error, "'"); \
    } while (false)
