// SPDX-License-Identifier: GPL-3.0-or-later
// What is said when no radio can be opened. This program is built with neither driver,
// and the Python tests open the simulated radios.
#include "qa/support/check.h"
#include "radio/b2xx.h"
#include <gnuradio/stbc/radio.h>
#include <unistd.h>
#include <fstream>

using namespace gr::stbc;

QA_TEST(device, a_build_without_a_driver_says_what_is_missing)
{
    radio_settings usrp, lime;
    lime.soapy = true;
    QA_THROWS(radio_device(usrp, {}), "built without gr-uhd");
    QA_THROWS(radio_device({}, lime), "built without gr-soapy");
    QA_THROWS(radio_device(usrp, lime), "the same driver");
    QA_THROWS(radio_device({}, {}), "at least one direction");
    usrp.rate = std::nan("");
    QA_THROWS(radio_device(usrp, {}), "cannot have the rate");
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
            return b2xx::why_not_found(root, prefix).find(words) != std::string::npos;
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
        // Root may open anything that is there, so a missing node stands for a barred
        // one.
        fs::remove(root / "dev/bus/usb/002/014");
        CPPUNIT_ASSERT(
            told("udev rule is missing") && !told("firmware") &&
            told(conda ? "opt/radio/lib/uhd/utils/uhd-usrp" : "apt install uhd-host"));
        fs::remove_all(root);
    }
}

QA_TEST(device, only_a_b210_is_taken_for_one)
{
    using b2xx::likelihood;
    const auto named = [](const char* key, const char* value) {
        return b2xx::is_named_by({ { key, value } });
    };
    CPPUNIT_ASSERT(named("type", "b200") == likelihood::yes);
    CPPUNIT_ASSERT(named("serial", "31A") == likelihood::perhaps);
    CPPUNIT_ASSERT(named("type", "x300") == likelihood::no);
    for (const char* key : { "addr", "addr1", "mgmt_addr", "resource" })
        CPPUNIT_ASSERT(named(key, "any") == likelihood::no);
}
