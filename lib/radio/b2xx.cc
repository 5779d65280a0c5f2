// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/b2xx.h"
#include "core/util/common.h"
#include "radio/driver.h"
#include <unistd.h>
#include <fstream>
#include <iomanip>
#include <set>

namespace gr::stbc::b2xx {
namespace {

namespace fs = std::filesystem;

constexpr const char* firmware = "usrp_b200_fw.hex";

bool is_there(const fs::path& path) { return access(path.c_str(), F_OK) == 0; }
bool is_conda(const fs::path& prefix) { return is_there(prefix / "conda-meta"); }

std::string how_to_get_rule(const fs::path& prefix)
{
    return is_conda(prefix) ? "as root, copy " + prefix.string() +
                                  "/lib/uhd/utils/uhd-usrp.rules to /etc/udev/rules.d"
                            : "run 'sudo apt install uhd-host'";
}

std::vector<fs::path> device_nodes(const fs::path& root)
{
    // Vendor and product, under Ettus's name and National Instruments'.
    const std::set<std::string> ids = {
        "2500:0020", "2500:0021", "2500:0022", "3923:7813", "3923:7814"
    };
    std::vector<fs::path> nodes;
    std::error_code ignored;
    for (const auto& device :
         fs::directory_iterator(root / "sys/bus/usb/devices", ignored)) {
        // An interface has none of these files.
        const auto read = [&](const char* name) {
            std::string word;
            std::ifstream(device.path() / name) >> word;
            return join_text(std::setfill('0'), std::setw(3), word);
        };
        if (ids.count(read("idVendor") + ":" + read("idProduct")) > 0)
            nodes.push_back(root / "dev/bus/usb" / read("busnum") / read("devnum"));
    }
    return nodes;
}

//! It is empty if there is no firmware.
fs::path firmware_folder(const fs::path& root, const fs::path& prefix)
{
    const char* chosen = std::getenv("UHD_IMAGES_DIR");
    std::istringstream folders(chosen ? chosen : "");
    for (std::string folder; std::getline(folders, folder, ':');)
        if (is_there(fs::path(folder) / firmware))
            return folder;
    std::error_code ignored;
    for (const fs::path& top :
         is_conda(prefix) ? std::vector{ prefix }
                          : std::vector{ prefix, root / "usr", root / "usr/local" })
        for (const auto& file : fs::recursive_directory_iterator(
                 top / "share/uhd",
                 fs::directory_options::skip_permission_denied,
                 ignored))
            if (file.path().filename() == firmware)
                return file.path().parent_path();
    return {};
}

} // namespace

likelihood is_named_by(const std::map<std::string, std::string>& args)
{
    for (const auto& [key, value] : args)
        if (key.find("addr") != std::string::npos || key.rfind("resource", 0) == 0)
            return likelihood::no;
    // The simulated type stands for any model.
    const auto type = args.find("type");
    if (type == args.end() || type->second == simulated_name)
        return likelihood::perhaps;
    return type->second == "b200" ? likelihood::yes : likelihood::no;
}

std::string how_to_get_images(const fs::path& prefix)
{
    return is_conda(prefix)
               ? "run 'uhd_images_downloader'"
               : "run 'sudo apt install uhd-host', and then 'sudo uhd_images_downloader'";
}

std::string why_not_found(const fs::path& root, const fs::path& prefix)
{
    const std::string check = "check its power, its cable and those arguments. ";
    // Only Linux shows its devices there.
    if (!is_there(root / "sys"))
        return check + "For its firmware, " + how_to_get_images(prefix);
    const std::vector<fs::path> nodes = device_nodes(root);
    if (nodes.empty())
        return "no B200 or B210 is on the USB bus, so " + check +
               "A B210 also needs a udev rule, for which " + how_to_get_rule(prefix) +
               ", and the firmware that uhd_images_downloader fetches";
    std::string causes;
    for (const fs::path& node : nodes)
        if (access(node.c_str(), R_OK | W_OK) != 0)
            causes = "you may not open " + node.string() +
                     ", so its udev rule is missing: " + how_to_get_rule(prefix) +
                     ", and then plug the radio in again";
    const fs::path folder = firmware_folder(root, prefix);
    if (folder.empty())
        causes += join_text(causes.empty() ? "" : "; and ",
                            "its firmware image ",
                            firmware,
                            " is missing: ",
                            how_to_get_images(prefix));
    if (!causes.empty())
        return "a B200 or B210 is plugged in, but " + causes;
    return "a B200 or B210 is plugged in, so check that no other program has it open and "
           "that the arguments match it. If UHD says that it lacks an image, set "
           "UHD_IMAGES_DIR to " +
           folder.string();
}

} // namespace gr::stbc::b2xx
