# SPDX-License-Identifier: GPL-3.0-or-later
# For a processor that has no GNU Radio installed: the tests of the kernels and the core, and the
# other layers, which are compiled but not linked. SYSROOT holds the libraries for TRIPLE. Boost's,
# Eigen's, pybind11's and GNU Radio's headers are the host's.
cmake_minimum_required(VERSION 3.18)
project(gr-stbc-cross LANGUAGES CXX)

get_filename_component(lib ../.. ABSOLUTE)
include(${lib}/sources.cmake)
set(tests qa_channel.cc qa_decoder.cc qa_ldpc.cc support/exhaustive.cc support/trial.cc)
list(TRANSFORM tests PREPEND ${lib}/qa/)
file(GLOB bindings ${lib}/../python/stbc/bindings/*.cc)
file(GLOB python ${SYSROOT}/usr/include/python3.*)
foreach(group tests bindings)
    set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
include_directories(${lib} ${lib}/../include)
include_directories(SYSTEM ${SYSROOT}/usr/include ${SYSROOT}/usr/include/${TRIPLE} ${python}
                    /usr/include/eigen3)
add_compile_definitions(gnuradio_stbc_EXPORTS SPDLOG_FMT_EXTERNAL SPDLOG_COMPILED_LIB
                        STBC_EMULATED STBC_VERSION="")
# A constant or a shift that does not fit 32 bits is only a warning.
add_compile_options(-Werror -Wno-psabi)

add_library(lower_layers OBJECT ${STBC_KERNEL_SOURCES} ${STBC_CORE_SOURCES})
add_library(upper_layers OBJECT ${STBC_LINK_SOURCES} ${STBC_IO_SOURCES} ${STBC_BLOCK_SOURCES}
            ${STBC_RADIO_SOURCES} ${bindings})
add_dependencies(upper_layers lower_layers)

add_executable(qa_stbc ${tests} ${lib}/qa/support/main.cc)
target_link_directories(qa_stbc PRIVATE ${SYSROOT}/usr/lib/${TRIPLE})
target_link_options(qa_stbc PRIVATE LINKER:-rpath-link,${SYSROOT}/usr/lib/${TRIPLE})
target_link_libraries(qa_stbc PRIVATE lower_layers hwy volk cppunit)
set_target_properties(lower_layers upper_layers qa_stbc PROPERTIES
                      UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
