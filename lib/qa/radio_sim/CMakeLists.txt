# SPDX-License-Identifier: GPL-3.0-or-later
pkg_check_modules(Uhd REQUIRED IMPORTED_TARGET uhd)
pkg_check_modules(Soapy REQUIRED IMPORTED_TARGET SoapySDR)

add_library(stbc-air OBJECT air.cc)
target_include_directories(stbc-air PUBLIC ${PROJECT_SOURCE_DIR}/lib)
# It must keep up with a radio, and meets no infinities.
target_compile_options(stbc-air PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)

add_library(stbc_usrp MODULE usrp_board.cc usrp_device.cc usrp_streamers.cc)
target_link_libraries(stbc_usrp PRIVATE stbc-air PkgConfig::Uhd)
add_library(stbc_soapy MODULE soapy_device.cc)
target_link_libraries(stbc_soapy PRIVATE stbc-air PkgConfig::Soapy)

# Each library loads every file in its module folder, so each module has one to itself.
set_target_properties(stbc_usrp PROPERTIES OUTPUT_NAME stbc_sim
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/uhd-modules)
set_target_properties(stbc_soapy PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy-modules)
