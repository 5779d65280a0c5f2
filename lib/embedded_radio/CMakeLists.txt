# SPDX-License-Identifier: GPL-3.0-or-later
# A library apart, so that only the programs which open a radio depend on Python.
add_library(gnuradio-stbc-radio SHARED radio.cc)
target_compile_definitions(gnuradio-stbc-radio PRIVATE gnuradio_stbc_EXPORTS)
target_compile_options(gnuradio-stbc-radio PRIVATE -O1)
target_link_libraries(gnuradio-stbc-radio PUBLIC gnuradio-stbc
                      PRIVATE pybind11::embed ${CMAKE_DL_LIBS})
set_target_properties(gnuradio-stbc-radio PROPERTIES INSTALL_RPATH ${own_folder}
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
install(TARGETS gnuradio-stbc-radio EXPORT gnuradio-stbc
        LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
