# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_symbol_estimator
label: STBC Symbol Estimator
category: '[STBC]/Measurement'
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
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ isinstance(code, stbc.code) }
- ${ 1 <= n_rx <= 4 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.symbol_estimator(${code}, ${n_rx})

documentation: |-
    Symbols for a Constellation Sink, from the ML Decoder's inputs. Each is the least-
    squares value given the ML decisions on the others, so where errors are frequent the
    clusters look tighter than they should.

file_format: 1
