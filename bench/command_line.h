// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <iostream>
#include <string>
#include <vector>

//! Calls `run` with the arguments, and turns an exception into a message and status 2.
inline int
run_command(void (*run)(const std::vector<std::string>&), int argc, char** argv)
{
    try {
        run({ argv + 1, argv + argc });
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 2;
    }
}
