# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_soft_decoder
label: STBC Soft Decoder
category: '[STBC]/Codes'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: noise_var
    label: Noise Variance
    dtype: real
    default: '0.01'
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4']
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }
-   label: csi
    domain: stream
    dtype: complex
    vlen: ${ 2 * n_rx }
-   id: noise_var
    domain: message
    optional: true

outputs:
-   label: llrs
    domain: stream
    dtype: float

asserts:
- ${ isinstance(code, stbc.code) }
- ${ 1 <= n_rx <= 4 }
- ${ noise_var > 0 }
- ${ 1 <= threads <= 64 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.soft_decoder(${code}, ${noise_var}, ${n_rx}, ${threads})
    callbacks:
    - set_noise_var(${noise_var})

documentation: |-
    As the ML Decoder, but gives one exact max-log LLR per bit: ln P(1)/P(0), as gr-fec
    expects.

    Noise Variance is that of one complex sample, 10**(-snr_db/10) after the Rayleigh
    Channel. A message, or a tag "noise_var" on any input, also sets it.

file_format: 1
