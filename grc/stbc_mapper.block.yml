# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_mapper
label: STBC Mapper
category: '[STBC]/Codes'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: points

inputs:
-   label: labels
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ len(stbc.constellation(constellation)) >= 2 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.mapper(${constellation})

documentation: |-
    Turns one label per byte into symbols. Constellation is the id of an STBC Constellation.

    A label outside the constellation gives the symbol 0, and the first is logged. Put
    packed bytes through Repack Bits first.

file_format: 1
