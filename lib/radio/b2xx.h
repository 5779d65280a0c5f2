// SPDX-License-Identifier: GPL-3.0-or-later
// Finds out why UHD does not see a B200 or B210, which it passes over in silence.
#pragma once

#include <filesystem>
#include <map>
#include <string>

// In each, `prefix` is where GNU Radio is installed.
namespace gr::stbc::b2xx {

enum class likelihood { no, perhaps, yes };

//! Whether these device arguments name a B200 or B210. A serial number alone may be
//! any's.
likelihood is_named_by(const std::map<std::string, std::string>& args);

std::string how_to_get_images(const std::filesystem::path& prefix);

//! The cause and its cure, from the file system under `root`. It talks to no device.
std::string why_not_found(const std::filesystem::path& root,
                          const std::filesystem::path& prefix);

} // namespace gr::stbc::b2xx
