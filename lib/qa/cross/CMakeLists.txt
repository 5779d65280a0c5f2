# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels, the core and their tests, for a processor that has no GNU Radio installed.
# SYSROOT holds its Highway, VOLK and CppUnit. Boost's and GNU Radio's headers are the host's.
cmake_minimum_required(VERSION 3.18)
project(gr-stbc-cross LANGUAGES CXX)

get_filename_component(lib ../.. ABSOLUTE)
include(${lib}/sources.cmake)
set(tests qa_channel.cc qa_decoder.cc qa_ldpc.cc support/exhaustive.cc support/trial.cc)
list(TRANSFORM tests PREPEND ${lib}/qa/)
set_source_files_properties(${tests} PROPERTIES UNITY_GROUP tests)
set(sources ${STBC_KERNEL_SOURCES} ${STBC_CORE_SOURCES} ${tests} ${lib}/qa/support/main.cc)
set(libraries ${SYSROOT}/usr/lib/${CMAKE_SYSTEM_PROCESSOR}-linux-gnu)

add_executable(qa_stbc ${sources})
set_target_properties(qa_stbc PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF
                      UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(qa_stbc PRIVATE ${lib} ${lib}/../include)
target_include_directories(qa_stbc SYSTEM PRIVATE ${SYSROOT}/usr/include)
target_compile_definitions(qa_stbc PRIVATE gnuradio_stbc_EXPORTS)
target_compile_options(qa_stbc PRIVATE -Wno-psabi)
target_link_directories(qa_stbc PRIVATE ${libraries})
target_link_options(qa_stbc PRIVATE LINKER:-rpath-link,${libraries})
target_link_libraries(qa_stbc PRIVATE hwy volk cppunit)
