# SPDX-License-Identifier: GPL-3.0-or-later
# A library apart, so that only the programs which open a radio load UHD and SoapySDR.
add_library(gnuradio-stbc-radio SHARED ${STBC_RADIO_SOURCES})
target_include_directories(gnuradio-stbc-radio PRIVATE ..)
target_compile_definitions(gnuradio-stbc-radio PRIVATE gnuradio_stbc_EXPORTS)
target_compile_options(gnuradio-stbc-radio PRIVATE -O1)
target_link_libraries(gnuradio-stbc-radio PUBLIC gnuradio-stbc
                      PRIVATE $<BUILD_INTERFACE:stbc-drivers> ${CMAKE_DL_LIBS})
if(TARGET gnuradio::gnuradio-uhd)
    target_sources(gnuradio-stbc-radio PRIVATE usrp.cc usrp_rates.cc usrp_timing.cc)
endif()
if(TARGET gnuradio::gnuradio-soapy)
    target_sources(gnuradio-stbc-radio PRIVATE soapy.cc)
endif()
set_target_properties(gnuradio-stbc-radio PROPERTIES INSTALL_RPATH
                      "${own_folder};${own_folder}/gr-stbc"
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
install(TARGETS gnuradio-stbc-radio EXPORT gnuradio-stbc
        LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})

add_subdirectory(sim)
