// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the suites named on the command line.
#include "qa/support/check.h"
#include <cppunit/BriefTestProgressListener.h>
#include <cppunit/TestResult.h>
#include <cppunit/extensions/TestFactoryRegistry.h>
#include <cppunit/ui/text/TestRunner.h>
#include <cstdlib>
#include <iostream>

namespace {

thread_local size_t allocation_count = 0;

class function_case : public CppUnit::TestCase
{
public:
    function_case(const char* name, void (*body)()) : TestCase(name), d_body(body) {}
    void runTest() override { d_body(); }

private:
    void (*d_body)();
};

} // namespace

// AddressSanitizer brings its own, which check that new and delete match.
#ifndef __SANITIZE_ADDRESS__
[[gnu::noinline]] void* operator new(size_t size)
{
    allocation_count++;
    if (void* memory = std::malloc(std::max<size_t>(size, 1)))
        return memory;
    throw std::bad_alloc();
}
// Aligned memory comes by two other ways, and both are given back through free().
extern "C" void* volk_malloc(size_t size, size_t alignment)
{
    allocation_count++;
    alignment = std::max(alignment, sizeof(void*));
    return std::aligned_alloc(alignment, gr::stbc::round_up(size + 1, alignment));
}
[[gnu::noinline]] void* operator new(size_t size, std::align_val_t alignment)
{
    if (void* memory = volk_malloc(size, static_cast<size_t>(alignment)))
        return memory;
    throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t) noexcept
{
    std::free(memory);
}
#endif

namespace gr::stbc::qa {

registration::registration(const char* suite,
                           const char* name,
                           void (*body)(),
                           bool wanted) noexcept
    : d_name(name), d_body(body)
{
    if (wanted)
        CppUnit::TestFactoryRegistry::getRegistry(suite).registerFactory(this);
}

CppUnit::Test* registration::makeTest() { return new function_case(d_name, d_body); }

size_t allocations() { return allocation_count; }

} // namespace gr::stbc::qa

int main(int argc, char** argv)
{
    for (const std::string& name : gr::stbc::backends())
        std::cout << "Back end: " << name << '\n';
    CppUnit::TextTestRunner runner;
    int found = 0;
    for (int i = 1; i < argc; i++) {
        CppUnit::Test* suite =
            CppUnit::TestFactoryRegistry::getRegistry(argv[i]).makeTest();
        found += suite->countTestCases() > 0 ? 1 : 0;
        runner.addTest(suite);
    }
    CppUnit::BriefTestProgressListener progress;
    runner.eventManager().addListener(&progress);
    return runner.run("", false, true, false) && found > 0 && found == argc - 1 ? 0 : 1;
}
