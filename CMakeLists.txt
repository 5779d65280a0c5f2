# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-stbc VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "2x2 space-time block codes with exact ML decoding for GNU Radio")

option(STBC_BUILD_TESTS "Build the tests and benchmarks; needs CppUnit and UHD" OFF)
option(STBC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
# Most of a small file's time goes on the headers, so this builds over twice as fast.
option(CMAKE_UNITY_BUILD "Compile each layer as one file" ON)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra)
if(STBC_SANITIZE)
    # These come before the build type's flags, which can so turn single checks off.
    string(APPEND CMAKE_CXX_FLAGS " -fsanitize=address,undefined,float-cast-overflow"
           " -fno-sanitize-recover=all -fno-omit-frame-pointer")
endif()

# GNU Radio's package names the Python that it was built for, which need not be the first
# one on PATH. Everything here uses that one.
set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's Boost.Test support, which is not used")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pybind11 2.9 REQUIRED)
include(cmake/drivers.cmake)
include(GNUInstallDirs)

# pybind11 shares classes only between modules that agree on these definitions. conda's GNU Radio
# changes them, and says so only in its macros for making a module, which we do not use.
file(READ ${Gnuradio_DIR}/GrPybind.cmake macros)
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" pybind_abi "${macros}")
set_property(TARGET pybind11::pybind11 APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS ${pybind_abi})

# In a search path, this stands for the folder of the library that holds it.
if(APPLE)
    set(own_folder @loader_path)
else()
    set(own_folder $ORIGIN)
endif()

if(STBC_BUILD_TESTS)
    enable_testing()
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(CppUnit REQUIRED IMPORTED_TARGET cppunit)
    pkg_check_modules(Itpp IMPORTED_TARGET itpp)
endif()

add_subdirectory(lib)
add_subdirectory(python/stbc)
add_subdirectory(apps)
add_subdirectory(grc)
if(Itpp_FOUND AND STBC_BUILD_TESTS AND NOT STBC_SANITIZE)
    add_subdirectory(bench)
endif()

install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/stbc
        FILES_MATCHING PATTERN *.grc PATTERN *.sbatch)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC FILES_MATCHING PATTERN *.md PATTERN *.png PATTERN api EXCLUDE)
include(cmake/packaging.cmake)
