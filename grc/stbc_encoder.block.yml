# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_encoder
label: STBC Encoder
category: '[STBC]/Codes'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: 2

asserts:
- ${ isinstance(code, stbc.code) }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.encoder(${code})

documentation: |-
    Turns each four symbols (two for alamouti) into two samples on each of two antennas, at
    a total power of 1. Code is the id of an STBC Code.

    Symbols that do not fill a last codeword are dropped. A tag moves to the first sample of
    its codeword.

file_format: 1
