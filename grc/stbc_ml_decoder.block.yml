# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ml_decoder
label: STBC ML Decoder
category: '[STBC]/Codes'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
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

outputs:
-   label: labels
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, stbc.code) }
- ${ 1 <= n_rx <= 4 }
- ${ 1 <= threads <= 64 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.ml_decoder(${code}, ${n_rx}, ${threads})

documentation: |-
    Exact maximum-likelihood decoding to one label per byte. Each rx input has two samples
    per codeword, and csi has H, row by row, once per codeword.

    A codeword with NaN or infinite input, or with all-zero CSI, gives labels 0. A partial
    last codeword is dropped.

file_format: 1
