// SPDX-License-Identifier: GPL-3.0-or-later
// What is said when no radio can be opened. This program is built with neither driver,
// and the Python tests open the simulated radios.
#include "qa/support/check.h"
#include "radio/b2xx.h"
#include <gnuradio/stbc/radio.h>
#include <unistd.h>
#include <fstream>

using namespace gr::stbc;

namespace {

bool holds(const std::string& text, const std::string& words)
{
    return text.find(words) != std::string::npos;
}

std::string refusal(const std::optional<radio_settings>& transmitter,
                    const std::optional<radio_settings>& receiver)
{
    try {
        radio_device(transmitter, receiver);
    } catch (const std::exception& error) {
        return error.what();
    }
    return "";
}

} // namespace

QA_TEST(device, a_build_without_a_driver_says_what_is_missing)
{
    radio_settings usrp, lime;
    lime.soapy = true;
    CPPUNIT_ASSERT(holds(refusal(usrp, {}), "built without gr-uhd"));
    CPPUNIT_ASSERT(holds(refusal({}, lime), "built without gr-soapy"));
    CPPUNIT_ASSERT(holds(refusal(usrp, lime), "the same driver"));
    CPPUNIT_ASSERT(holds(refusal({}, {}), "at least one direction"));
    usrp.rate = std::nan("");
    CPPUNIT_ASSERT(holds(refusal(usrp, {}), "cannot have the rate"));
}

QA_TEST(device, why_a_b210_is_not_found)
{
    namespace fs = std::filesystem;
    unsetenv("UHD_IMAGES_DIR");
    for (const bool conda : { false, true }) {
        const fs::path root =
            fs::temp_directory_path() / ("stbc_usb_" + std::to_string(getpid()));
        const fs::path prefix = root / (conda ? "opt/radio" : "usr");
        const auto put = [&](const fs::path& name, const char* text = "") {
            fs::create_directories((root / name).parent_path());
            std::ofstream(root / name) << text << '\n';
        };
        const auto plug =
            [&](const fs::path& port, const char* vendor, const char* number) {
                const fs::path device = "sys/bus/usb/devices" / port;
                put(device / "idVendor", vendor);
                put(device / "idProduct", "0020");
                put(device / "busnum", "2");
                put(device / "devnum", number);
            };
        const auto told = [&](const char* words) {
            return holds(b2xx::why_not_found(root, prefix), words);
        };
        if (conda)
            put(prefix / "conda-meta/history");

        CPPUNIT_ASSERT(told("check its power") && !told("USB bus"));
        plug("2-1", "046d", "2");
        put("sys/bus/usb/devices/2-1:1.0/bInterfaceClass", "03");
        CPPUNIT_ASSERT(told("no B200 or B210 is on the USB bus"));
        plug("2-2", "2500", "14");
        CPPUNIT_ASSERT(told("002/014, so its udev rule is missing") &&
                       told("usrp_b200_fw.hex"));
        CPPUNIT_ASSERT(told("opt/radio/lib/uhd/utils/uhd-usrp") == conda &&
                       told("apt install") != conda);
        put("dev/bus/usb/002/014");
        CPPUNIT_ASSERT(!told("udev") && told("uhd_images_downloader"));
        put(prefix / "share/uhd/4.8.0/images/usrp_b200_fw.hex");
        CPPUNIT_ASSERT(told("no other program") && told("4.8.0/images"));
        fs::remove_all(root);
    }
}
