# SPDX-License-Identifier: GPL-3.0-or-later
include(sources.cmake)

# Tests and benchmarks link these objects, to reach classes that the library hides.
add_library(stbc-objects OBJECT
            ${STBC_KERNEL_SOURCES} ${STBC_CORE_SOURCES} ${STBC_LINK_SOURCES} ${STBC_IO_SOURCES}
            ${STBC_BLOCK_SOURCES})
set_target_properties(stbc-objects PROPERTIES UNITY_BUILD_MODE GROUP)
target_include_directories(stbc-objects PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(stbc-objects PRIVATE gnuradio_stbc_EXPORTS)
# Finiteness is tested where it matters, so complex products need not check for it.
target_compile_options(stbc-objects PRIVATE -fno-math-errno
                       $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
target_link_libraries(stbc-objects PUBLIC
                      gnuradio::gnuradio-runtime gnuradio::gnuradio-digital
                      gnuradio::gnuradio-fec gnuradio::gnuradio-fft Volk::volk hwy::hwy
                      Eigen3::Eigen ZLIB::ZLIB)

if(STBC_SANITIZE)
    # These checks would keep each of the kernels' inlined vectors in memory, and take many
    # minutes to compile. Overruns and undefined arithmetic are still caught.
    set_source_files_properties(${STBC_KERNEL_SOURCES} PROPERTIES COMPILE_OPTIONS
        "-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,object-size,pointer-overflow")
endif()

add_library(gnuradio-stbc SHARED)
target_link_libraries(gnuradio-stbc
                      PUBLIC gnuradio::gnuradio-runtime
                      PRIVATE $<BUILD_INTERFACE:stbc-objects>)
target_include_directories(gnuradio-stbc PUBLIC
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-stbc PUBLIC cxx_std_17)
set_target_properties(gnuradio-stbc PROPERTIES
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

install(TARGETS gnuradio-stbc EXPORT gnuradio-stbc LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio TYPE INCLUDE)

if(NOT STBC_SANITIZE)
    add_subdirectory(radio)
endif()
if(STBC_BUILD_TESTS)
    add_subdirectory(qa)
endif()
