# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(round_trip C CXX)

find_package(gnuradio-stbc REQUIRED)
add_executable(round_trip round_trip.cc)
target_link_libraries(round_trip PRIVATE gnuradio::gnuradio-stbc)
