# SPDX-License-Identifier: GPL-3.0-or-later
add_library(stbc-test-support OBJECT
            support/exhaustive.cc support/flat_trial.cc support/link_trial.cc
            support/tree_search.cc support/trial.cc)
target_link_libraries(stbc-test-support PUBLIC stbc-objects)
if(STBC_SANITIZE)
    # The reference searches are not under test, and would take most of the time.
    set_source_files_properties(support/exhaustive.cc support/tree_search.cc
                                PROPERTIES COMPILE_OPTIONS "-fno-sanitize=all;-O3")
endif()

# For instrumented/, which compiles its own copy of only what it watches.
add_library(stbc-static STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:stbc-objects>)

add_executable(qa_stbc
               qa_bench.cc
               qa_bicm.cc
               qa_channel.cc
               qa_decoder.cc
               qa_design.cc
               qa_device.cc
               qa_large.cc
               qa_ldpc.cc
               qa_link.cc
               qa_noise_fit.cc
               qa_ordered_pool.cc
               qa_oversampling.cc
               qa_prbs.cc
               qa_priors.cc
               qa_radio.cc
               qa_sequence.cc
               qa_simulation.cc
               qa_single_carrier.cc
               qa_spurs.cc
               qa_stages.cc
               qa_stream.cc
               qa_tracking.cc
               qa_whitening.cc
               released_calls.cc
               support/main.cc
               ${STBC_RADIO_SOURCES})
# The first must get by on the public headers, and the second replaces operator new.
set_source_files_properties(released_calls.cc support/main.cc PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)
# The tests spend their time in the library, and build in two thirds of the time like this.
target_compile_options(qa_stbc PRIVATE -O1)
target_link_libraries(qa_stbc PRIVATE stbc-test-support stbc-objects PkgConfig::CppUnit)

# Not GR_ADD_TEST, which sets VOLK_GENERIC=1 and so would leave every SIMD path untested.
set(suites bench bicm channel decoder design device large ldpc link noise_fit ordered_pool
           oversampling prbs priors radio sequence simulation single_carrier spurs stages tracking)
if(NOT STBC_SANITIZE)
    # It only repeats the simulator, thousands of times.
    list(APPEND suites coverage)
endif()
foreach(suite ${suites} itpp)
    add_test(NAME cpp_${suite} COMMAND qa_stbc ${suite})
endforeach()

# Another compiler, Highway or VOLK could make these give other answers.
set_tests_properties(cpp_channel cpp_decoder cpp_ldpc cpp_link cpp_priors cpp_radio cpp_spurs
                     cpp_stages cpp_tracking PROPERTIES LABELS system)

# conda has no IT++. Without it, ctest lists that suite as not run.
if(Itpp_FOUND)
    target_sources(stbc-test-support PRIVATE support/itpp_peer.cc)
    target_link_libraries(stbc-test-support PUBLIC PkgConfig::Itpp)
    target_sources(qa_stbc PRIVATE qa_itpp.cc)
else()
    set_tests_properties(cpp_itpp PROPERTIES DISABLED ON)
endif()
