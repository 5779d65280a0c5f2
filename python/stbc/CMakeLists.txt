# SPDX-License-Identifier: GPL-3.0-or-later
# build/python is laid out as it will be installed, so it can go on PYTHONPATH.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/stbc)

pybind11_add_module(stbc_python NO_EXTRAS
                    bindings/amplifier.cc
                    bindings/blocks.cc
                    bindings/code.cc
                    bindings/constellation.cc
                    bindings/counters.cc
                    bindings/decoding.cc
                    bindings/fec.cc
                    bindings/link.cc
                    bindings/modem.cc
                    bindings/radio_channel.cc
                    bindings/waveform.cc
                    bindings/media.cc
                    bindings/module.cc
                    bindings/simulation.cc)
target_include_directories(stbc_python PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(stbc_python PRIVATE
                      gnuradio-stbc gnuradio::gnuradio-digital gnuradio::gnuradio-fec
                      gnuradio::gnuradio-fft)
target_compile_definitions(stbc_python PRIVATE STBC_VERSION="${PROJECT_VERSION}")
# Glue gains nothing from heavy optimisation, and builds in half the time without it.
target_compile_options(stbc_python PRIVATE -O1)

# The module finds its library with no ldconfig or LD_LIBRARY_PATH, under any prefix.
get_filename_component(installed ${GR_PYTHON_DIR}/gnuradio/stbc ABSOLUTE
                       BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH to_library ${installed} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(stbc_python PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${package}
                      INSTALL_RPATH "${own_folder}/${to_library}")
install(TARGETS stbc_python DESTINATION ${GR_PYTHON_DIR}/gnuradio/stbc)

if(TARGET gnuradio-stbc-radio)
    pybind11_add_module(_radio NO_EXTRAS bindings/radio_module.cc)
    target_include_directories(_radio PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    target_link_libraries(_radio PRIVATE gnuradio-stbc-radio stbc-drivers)
    target_compile_options(_radio PRIVATE -O1)
    set_target_properties(_radio PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package}/link
                          INSTALL_RPATH "${own_folder}/../${to_library}")
    install(TARGETS _radio DESTINATION ${GR_PYTHON_DIR}/gnuradio/stbc/link)
    add_dependencies(stbc_python _radio)
endif()

file(GLOB_RECURSE modules RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS
     *.py *.pyi py.typed)
list(FILTER modules EXCLUDE REGEX "^qa/")
foreach(module ${modules})
    get_filename_component(folder ${module} DIRECTORY)
    file(MAKE_DIRECTORY ${package}/${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${package}/${module} SYMBOLIC)
    install(FILES ${module} DESTINATION ${GR_PYTHON_DIR}/gnuradio/stbc/${folder})
endforeach()

file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/checkout.py ${package}/../__init__.py SYMBOLIC)

add_custom_target(commit ${CMAKE_COMMAND} -DOUTPUT=${package}/commit.txt
                         -P ${PROJECT_SOURCE_DIR}/cmake/name_commit.cmake VERBATIM)
add_dependencies(stbc_python commit)
install(FILES ${package}/commit.txt DESTINATION ${GR_PYTHON_DIR}/gnuradio/stbc)

if(STBC_BUILD_TESTS)
    add_subdirectory(qa)
endif()
