# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_prbs_source
label: STBC PRBS Source
category: '[STBC]/Measurement'
flags: [python]

parameters:
-   id: bits_per_symbol
    label: Bits per Symbol
    dtype: int
    default: '4'
-   id: order
    label: Order
    dtype: int
    default: '31'
    options: ['7', '9', '11', '15', '23', '31']

outputs:
-   label: labels
    domain: stream
    dtype: byte

asserts:
- ${ 1 <= bits_per_symbol <= 8 }
- ${ order in (7, 9, 11, 15, 23, 31) }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.prbs_source(${bits_per_symbol}, ${order})

documentation: |-
    An endless maximal-length sequence, as one label per byte, for an STBC PRBS Checker to
    check.

file_format: 1
