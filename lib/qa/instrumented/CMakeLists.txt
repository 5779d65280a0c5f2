# SPDX-License-Identifier: GPL-3.0-or-later
# The fuzzers, and the blocks under ThreadSanitizer. Each compiles the layers that it watches,
# and takes the rest from LIBRARY, since the kernels take minutes to instrument.
cmake_minimum_required(VERSION 3.18)
project(gr-stbc-instrumented LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -gline-tables-only -fno-omit-frame-pointer")
set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's Boost.Test support, which is not used")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)
find_package(ZLIB REQUIRED)

get_filename_component(lib ../.. ABSOLUTE)
include(${lib}/sources.cmake)
include_directories(${lib} ${lib}/../include)
link_libraries(${LIBRARY} gnuradio::gnuradio-blocks gnuradio::gnuradio-digital
               gnuradio::gnuradio-fec gnuradio::gnuradio-fft Volk::volk hwy::hwy
               Eigen3::Eigen ZLIB::ZLIB)

function(add_watched name sanitizers)
    add_library(${name} OBJECT ${ARGN})
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    target_compile_options(${name} PUBLIC -fsanitize=${sanitizers} -fno-sanitize-recover=all)
    target_link_options(${name} PUBLIC -fsanitize=${sanitizers})
endfunction()

# The smoother's set-up depends on no input, and would take most of each run.
set_source_files_properties(${lib}/link/ofdm/estimation/subcarrier_smoother.cc PROPERTIES
                            COMPILE_OPTIONS "-fno-sanitize=all;-O2")
add_watched(fuzzed fuzzer,address,undefined ${STBC_LINK_SOURCES} ${STBC_IO_SOURCES})
add_custom_target(fuzzers)
foreach(name fuzz_bits fuzz_receiver)
    add_executable(${name} ${name}.cc)
    target_link_libraries(${name} fuzzed)
    add_dependencies(fuzzers ${name})
endforeach()

add_watched(threaded thread
            ${STBC_CORE_SOURCES} ${STBC_LINK_SOURCES} ${STBC_IO_SOURCES} ${STBC_BLOCK_SOURCES})
add_executable(threads threads.cc)
target_link_libraries(threads threaded)
