# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_link_rx
label: STBC Link Receiver
category: '[STBC]/Link'
flags: [python]

parameters:
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2']
-   id: fft_len
    label: Tones
    dtype: int
    default: '64'
    options: ['64', '128']
-   id: codes
    label: Own Codes
    dtype: raw
    default: '[]'
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }

outputs:
-   id: pdus
    domain: message
    optional: true
-   id: frames
    domain: message
    optional: true
-   id: stats
    domain: message
    optional: true
-   id: constellation
    domain: message
    optional: true
-   id: channel
    domain: message
    optional: true
-   id: advice
    domain: message
    optional: true

asserts:
- ${ 1 <= n_rx <= 2 }
- ${ fft_len in (64, 128) }
- ${ isinstance(codes, (list, tuple)) }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.link_rx(${n_rx}, ${fft_len}, ${codes})

documentation: |-
    Finds, synchronises and decodes the Link Transmitter's frames. It learns named codes and
    constellations from the header. List in Own Codes any STBC Code with your own points, r
    or matrices.

    pdus gives the payloads that pass their CRC, and frames a report on every frame. Connect
    stats to an STBC Stats Display, constellation to a Constellation Sink of type Complex
    Message, and channel to a Time Sink of type Float Message.

    advice names the code, constellation and LDPC rate that would carry the most. Connect it
    to a Link Transmitter's scheme, or to an STBC Stats Display.

file_format: 1
