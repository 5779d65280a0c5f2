# SPDX-License-Identifier: GPL-3.0-or-later
"""Priors, the LDPC decoder's soft output, and the loop that joins them."""

import itertools

import numpy as np
import pytest
from gnuradio import stbc

from support import transmission


def test_extrinsic_llrs_are_the_posterior_less_the_prior_in_any_noise():
    code = stbc.code("rgy", "qam4")
    _, y, h = transmission(code, 300, 6)
    r = np.array([[0.3, 0.1j], [-0.1j, 0.2]])
    prior = np.random.default_rng(1).normal(0, 3, (300, 8))
    labels = np.array(list(itertools.product(range(4), repeat=4)))
    bits = (labels[..., None] >> np.array([1, 0]) & 1).reshape(-1, 8)
    error = y[:, None] - h[:, None] @ code.encode(labels)
    metric = np.sum(error.conj() * (np.linalg.inv(r) @ error), (2, 3)).real - prior @ bits.T
    posterior = np.stack([metric[:, bit == 0].min(1) - metric[:, bit == 1].min(1)
                          for bit in bits.T], 1)
    assert np.allclose(code.soft_decode(y, h, noise_cov=r, prior=prior), posterior - prior,
                       atol=0.02)


@pytest.mark.parametrize("more, cause", [
    ({"prior": np.zeros((5, 15))}, r"\(5, 16\)"), ({"prior": np.zeros(16, "u1")}, "signed"),
    ({"prior": np.where(np.arange(80).reshape(5, 16) == 50, np.nan, 0)}, "codeword 3.*NaN"),
    ({"prior": np.zeros(16), "detector": "mmse"}, "only the detector ml")])
def test_priors_of_the_wrong_form_are_refused(more, cause):
    code = stbc.code("rgy", "qam16")
    with pytest.raises((ValueError, TypeError), match=cause):
        code.soft_decode(*transmission(code, 5, 20)[1:], 0.01, **more)
