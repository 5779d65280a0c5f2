# SPDX-License-Identifier: GPL-3.0-or-later
foreach(name decoder ldpc link)
    add_executable(bench_${name} ${name}.cc)
    target_link_libraries(bench_${name} PRIVATE stbc-test-support stbc-objects)
endforeach()
