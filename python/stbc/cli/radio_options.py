# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that tx and rx share."""

import argparse

from .values import DEFAULT, file_path, real


def add_radio_options(parser: argparse.ArgumentParser, iq_help: str) -> None:
    medium = parser.add_mutually_exclusive_group(required=True)
    medium.add_argument("--iq", nargs="+", type=file_path, metavar="FILE", help=iq_help)
    medium.add_argument("--usrp", metavar="ARGS",
                        help="UHD's device arguments, such as type=b200")
    parser.add_argument("--fft-len", type=int, choices=[64, 128],
                        help="tones, the same at both ends; 128 suits high rates (default: 64, "
                             "or what a SigMF file says)")
    parser.add_argument("--duration", type=real(1e-3), metavar="SECONDS",
                        help="stop after this long on the air")
    radio = parser.add_argument_group("the radio")
    radio.add_argument("--freq", type=real(0), default="2.45e9", metavar="HZ",
                       help="carrier frequency" + DEFAULT)
    radio.add_argument("--rate", type=real(1), default="1e6", metavar="HZ",
                       help="samples a second" + DEFAULT)
    radio.add_argument("--gain", type=real(), default=0, metavar="DB",
                       help="of both channels" + DEFAULT)
    radio.add_argument("--antenna", metavar="NAME[,NAME]",
                       help="the connector, such as TX/RX or RX2")
    radio.add_argument("--subdev", metavar="SPEC[,SPEC]",
                       help="for each board, such as 'A:A A:B' on a B210 or 'A:0 B:0' on an X310")
    radio.add_argument("--clock-source", metavar="NAME[,NAME]",
                       help="for each board: internal, external, gpsdo or mimo (default: the "
                            "radio's own, and mimo on a second board)")
    radio.add_argument("--time-source", metavar="NAME[,NAME]", help="likewise")
    radio.add_argument("--sync", choices=["pps", "now", "none"],
                       help="how to set the time (default: now over a MIMO cable, else pps)")
    radio.add_argument("--lo-offset", type=real(), metavar="HZ",
                       help="of the oscillator from the carrier (default: 0.6 of the rate, or 0 "
                            "above 10e6 samples a second)")
