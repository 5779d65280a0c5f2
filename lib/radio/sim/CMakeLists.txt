# SPDX-License-Identifier: GPL-3.0-or-later
add_library(stbc-air OBJECT air.cc arguments.cc bench.cc receive_fifo.cc transmit_fifo.cc)
target_include_directories(stbc-air PUBLIC ${PROJECT_SOURCE_DIR}/lib)
# It must keep up with a radio, and meets no infinities.
target_compile_options(stbc-air PRIVATE -fno-math-errno
                       $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)

# The radio's library loads one when its device is named. A driver can also be told to load a
# whole folder, so in the build each has one to itself.
function(add_simulated_radio name driver)
    if(NOT TARGET gnuradio::gnuradio-${driver})
        return()
    endif()
    add_library(${name} MODULE ${ARGN})
    target_link_libraries(${name} PRIVATE stbc-air gnuradio::gnuradio-${driver})
    target_compile_options(${name} PRIVATE -O1)
    set(folder ${PROJECT_BINARY_DIR}/${driver}-modules)
    set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${folder})
    set_property(TARGET gnuradio-stbc-radio APPEND PROPERTY BUILD_RPATH ${folder})
    add_dependencies(gnuradio-stbc-radio ${name})
    install(TARGETS ${name} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/gr-stbc)
endfunction()
add_simulated_radio(stbc_sim uhd usrp_board.cc usrp_device.cc usrp_streamers.cc)
add_simulated_radio(stbc_soapy soapy soapy_device.cc)
