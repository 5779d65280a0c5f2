# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ber_sink
label: STBC BER Sink
category: '[STBC]/Measurement'
flags: [python]

parameters:
-   id: bits_per_symbol
    label: Bits per Symbol
    dtype: int
    default: '4'
-   id: reset_on
    label: Reset On
    dtype: raw
    default: None
    hide: part

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: decoded
    domain: stream
    dtype: byte

outputs:
-   id: stats
    domain: message
    optional: true

asserts:
- ${ 1 <= bits_per_symbol <= 8 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.ber_sink(${bits_per_symbol})
    callbacks:
    - 'reset()  # when ${reset_on} changes'

documentation: |-
    Counts the bits that differ between two aligned streams of labels. The stats port gives
    ber, bits and errors, which an STBC Stats Display shows.

    Name a variable in Reset On, such as an SNR slider, to clear the counts when it changes.

file_format: 1
