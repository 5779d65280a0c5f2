# SPDX-License-Identifier: GPL-3.0-or-later
set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python OPENBLAS_NUM_THREADS=1)
file(GLOB files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS qa_*.py)

if(STBC_SANITIZE)
    # Those that drive the C++ code in their own process. Python itself leaks at exit.
    set(files qa_amplifier.py qa_blocks.py qa_detectors.py qa_iterative.py qa_ldpc.py
              qa_link_blocks.py qa_marks.py qa_modem.py qa_noise.py qa_numpy.py qa_packers.py
              qa_recordings.py qa_second_run.py qa_streaming_ber.py qa_switching.py qa_values.py)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so
                    OUTPUT_VARIABLE asan OUTPUT_STRIP_TRAILING_WHITESPACE)
    list(APPEND environment LD_PRELOAD=${asan}:libstdc++.so.6 ASAN_OPTIONS=detect_leaks=0)
endif()

foreach(file ${files})
    string(REGEX REPLACE "qa_(.*)\\.py" "python_\\1" name ${file})
    add_test(NAME ${name}
             COMMAND ${PYTHON_EXECUTABLE} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/${file})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900)
    file(STRINGS ${file} marks REGEX "pytest.mark.system")
    if(marks)
        set_tests_properties(${name} PROPERTIES LABELS system)
    endif()
endforeach()

if(NOT STBC_SANITIZE)
    # The longest, which mostly wait for simulated radios and throttles, start first.
    set_tests_properties(python_radios python_measure_radios python_examples python_signals
                         PROPERTIES COST 1000)
endif()
