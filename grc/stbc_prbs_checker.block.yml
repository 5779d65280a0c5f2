# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_prbs_checker
label: STBC PRBS Checker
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
-   id: window
    label: Window (bits)
    dtype: int
    default: '1000000'
-   id: reset_on
    label: Reset On
    dtype: raw
    default: None
    hide: part

inputs:
-   label: labels
    domain: stream
    dtype: byte

outputs:
-   id: stats
    domain: message
    optional: true

asserts:
- ${ 1 <= bits_per_symbol <= 8 }
- ${ order in (7, 9, 11, 15, 23, 31) }
- ${ window >= 1000 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.prbs_checker(${bits_per_symbol}, ${order}, ${window})
    callbacks:
    - 'reset()  # when ${reset_on} changes'

documentation: |-
    Measures the BER of an STBC PRBS Source's labels, with no reference stream or known
    delay. It locks by itself at a BER up to about 0.1, and again after labels are lost or
    repeated.

    The stats port gives lock, slips and counts, in total and over the window. Name a
    variable in Reset On to clear them when it changes.

file_format: 1
