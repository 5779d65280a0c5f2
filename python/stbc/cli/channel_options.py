# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a flat fading channel."""

import argparse
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np

from .. import stbc_python as core
from ..files.channels import read_channels
from ..sweep.settings import digest
from .values import file_path, real, whole

_FADING = {
    "rician_k": "line-of-sight over scattered power, as a ratio",
    "tx_correlation": "between the transmit antennas, from -1 to 1",
    "rx_correlation": "between adjacent receive antennas, from -1 to 1",
    "doppler": "the edge of the Jakes spectrum, in cycles per codeword, from 1e-5 to 0.5",
    "csi_error": "the variance of the error in each gain that the decoder is given",
}
# 3GPP's nominal delay spread, and Wi-Fi's tones.
_OFDM = {"delay_spread": 100e-9, "tones": 52, "tone_spacing": 312.5e3}


def add_channel(parser: argparse.ArgumentParser, without: tuple[str, ...] = ()) -> Any:
    """Returns their group."""
    group = parser.add_argument_group("the channel, which is Rayleigh unless changed here")
    group.add_argument("--n-rx", type=whole(1, 4), metavar="N",
                       help="receive antennas (default: 2, or as in --channel-file)")
    for name, text in _FADING.items():
        if name not in without:
            group.add_argument("--" + name.replace("_", "-"), type=real(), metavar="X", help=text)
    add_channel_file(group, "measured matrices to draw from at random")
    return group


def add_profile(group: Any) -> None:
    group.add_argument("--profile", metavar="NAME",
                       help="3GPP's delay line tdl-a, tdl-b or tdl-c, from TR 38.901")
    group.add_argument("--delay-spread", type=real(), metavar="SECONDS",
                       help=f"its rms, such as 30e-9 (default: {_OFDM['delay_spread']:g})")


def add_tones(group: Any) -> None:
    group.add_argument("--tones", type=whole(1, 4096), metavar="N",
                       help="with --profile, codewords take this many tones in turn (default: "
                            f"{_OFDM['tones']})")
    group.add_argument("--tone-spacing", type=real(), metavar="HZ",
                       help=f"(default: {_OFDM['tone_spacing']:g})")


def profile_of(options: argparse.Namespace, saved: dict[str, Any] | None = None) -> dict[str, Any]:
    """rayleigh_channel's keywords for a profile, all spelt out. Any `saved` are the defaults."""
    found = {name: value for name in ("profile", *_OFDM)
             if (value := getattr(options, name, None)) is not None
             or (value := (saved or {}).get(name)) is not None}
    if not found:
        return {}
    if "profile" not in found:
        flag = next(iter(found)).replace("_", "-")
        raise ValueError(f"--{flag} is for a --profile, such as tdl-a")
    if not 0 <= found.get("delay_spread", 0) <= 1e-3:
        raise ValueError("--delay-spread is in seconds, from 0 to 0.001: 30 ns is 30e-9")
    return {**_OFDM, **found, "profile": core.delay_profile(found["profile"], 1).name}


def add_channel_file(group: Any, purpose: str) -> None:
    group.add_argument("--channel-file", type=file_path, metavar="FILE",
                       help=f"{purpose}: .npy, .npz, .mat or CSV")
    group.add_argument("--channel-var", metavar="NAME", help="which of its variables")
    group.add_argument("--channel-axes", metavar="AXES",
                       help="their order, if it is in doubt: n,rx,tx or rx,tx,n, for instance, "
                            "with ri for an axis of real and imaginary parts")
    group.add_argument("--normalise", "--normalize", action="store_true",
                       help="scale them together to unit mean power")


def measured(options: argparse.Namespace, saved_digests: Collection[str | None] = ()) -> Any:
    """The matrices of --channel-file, or None."""
    path = options.channel_file
    if not path:
        if options.channel_var or options.channel_axes or options.normalise:
            raise ValueError("--channel-var, --channel-axes and --normalise are for --channel-file")
        return None
    how = path, options.channel_var, options.channel_axes, options.normalise
    matrices = read_channels(*how, 2, np.complex64)
    if not any(saved_digests) or digest(matrices) in saved_digests:
        return matrices
    for fewest_tx in (1, 0):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with_zeros = read_channels(*how, fewest_tx, np.complex64)
        if digest(with_zeros) in saved_digests:
            warnings.warn("the saved sweep drew on matrices with zeros, so they are kept after all")
            return with_zeros
    return matrices


def channel_of(options: argparse.Namespace,
               saved_digest: str | None = None) -> tuple[int | None, dict[str, Any]]:
    """The receive antennas, if anything gives them, and rayleigh_channel's keywords."""
    fading = {name: value for name in _FADING if (value := getattr(options, name, None))}
    matrices = measured(options, [saved_digest])
    if matrices is None:
        return options.n_rx, fading
    return options.n_rx or matrices.shape[1], {**fading, "matrices": matrices}
