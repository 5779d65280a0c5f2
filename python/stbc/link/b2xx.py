# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out why UHD does not see a B200 or B210, which it passes over in silence."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from ..system import is_conda

# Vendor and product, under Ettus's name and National Instruments'.
_USB_IDS = {("2500", "0020"), ("2500", "0021"), ("2500", "0022"), ("3923", "7813"),
            ("3923", "7814")}
_FIRMWARE = "usrp_b200_fw.hex"


def get_images() -> str:
    if is_conda():
        return "run 'uhd_images_downloader'"
    return "run 'sudo apt install uhd-host', and then 'sudo uhd_images_downloader'"


def _get_rule() -> str:
    if is_conda():
        return f"as root, copy {sys.prefix}/lib/uhd/utils/uhd-usrp.rules to /etc/udev/rules.d"
    return "run 'sudo apt install uhd-host'"


def _device_nodes(root: Path) -> Iterator[Path]:
    for device in sorted(root.glob("sys/bus/usb/devices/*")):
        try:
            vendor, product, bus, number = ((device / name).read_text().strip() for name in
                                            ("idVendor", "idProduct", "busnum", "devnum"))
        except OSError:
            continue  # It is an interface, or has just been unplugged.
        if (vendor, product) in _USB_IDS:
            yield root / "dev/bus/usb" / bus.zfill(3) / number.zfill(3)


def _firmware_folders(root: Path) -> list[Path]:
    prefixes = [sys.prefix.lstrip("/")] if is_conda() else ["usr", "usr/local"]
    return sorted(path.parent for prefix in prefixes
                  for path in (root / prefix).glob(f"share/uhd/**/{_FIRMWARE}"))


def why_not_found(root: Path = Path("/")) -> str:
    """The cause and its cure, from the file system under `root`. It talks to no device."""
    if not (root / "sys").is_dir():  # Only Linux shows its devices there.
        return f"check its power, its cable and those arguments. For its firmware, {get_images()}"
    nodes = list(_device_nodes(root))
    if not nodes:
        return ("no B200 or B210 is on the USB bus, so check its power, its cable and those "
                f"arguments. A B210 also needs a udev rule, for which {_get_rule()}, and the "
                "firmware that uhd_images_downloader fetches")
    causes = []
    if barred := [node for node in nodes if not os.access(node, os.R_OK | os.W_OK)]:
        causes.append(f"you may not open {barred[0]}, so its udev rule is missing: {_get_rule()}, "
                      "and then plug the radio in again")
    chosen = [Path(folder) for folder in os.environ.get("UHD_IMAGES_DIR", "").split(":")
              if folder and os.path.isfile(os.path.join(folder, _FIRMWARE))]
    folders = chosen or _firmware_folders(root)
    if not folders:
        causes.append(f"its firmware image {_FIRMWARE} is missing: {get_images()}")
    if causes:
        return "a B200 or B210 is plugged in, but " + "; and ".join(causes)
    return ("a B200 or B210 is plugged in, so check that no other program has it open and that "
            f"the arguments match it. If UHD says that it lacks an image, set UHD_IMAGES_DIR to "
            f"{folders[0]}")
