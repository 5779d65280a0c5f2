// SPDX-License-Identifier: GPL-3.0-or-later
// Finds out why UHD does not see a B200 or B210, which it passes over in silence.
#pragma once

#include <filesystem>
#include <string>

// In each, `prefix` is where GNU Radio is installed.
namespace gr::stbc::b2xx {

std::string how_to_get_images(const std::filesystem::path& prefix);

//! The cause and its cure, from the file system under `root`. It talks to no device.
std::string why_not_found(const std::filesystem::path& root,
                          const std::filesystem::path& prefix);

} // namespace gr::stbc::b2xx
