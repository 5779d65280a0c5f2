# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_link_tx
label: STBC Link Transmitter
category: '[STBC]/Link'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: fec
    label: LDPC Rate
    dtype: string
    default: none
    options: [none, 1/2, 2/3, 3/4, 5/6]
    option_labels: [No FEC, 1/2, 2/3, 3/4, 5/6]
-   id: fill
    label: Between PDUs
    dtype: enum
    default: idle
    options: [idle, pattern, none]
    option_labels: [Idle frames, Test pattern, Nothing]
-   id: fft_len
    label: Tones
    dtype: int
    default: '64'
    options: ['64', '128']
-   id: peak
    label: Peak
    dtype: real
    default: '0.7'
-   id: pattern_bytes
    label: Pattern Bytes
    dtype: int
    default: '1500'
    hide: ${ 'none' if fill == 'pattern' else 'all' }

inputs:
-   id: pdus
    domain: message
    optional: true
-   id: scheme
    domain: message
    optional: true

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: 2

asserts:
- ${ isinstance(code, stbc.code) }
- ${ fft_len in (64, 128) }
- ${ 1e-6 <= peak <= 1 }
- ${ 1 <= pattern_bytes <= 4096 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.link_tx(${code}, '${fill}', ${fft_len}, ${peak}, ${pattern_bytes}, ${fec})
    callbacks:
    - set_code(${code})
    - set_fec(${fec})

documentation: |-
    Sends PDUs of up to 4096 bytes as OFDM frames on two antennas. No sample exceeds Peak.

    A radio needs an unbroken stream, so between PDUs send idle frames, or the test pattern,
    from which the receiver measures BER. "Nothing" suits files and simulation.

    LDPC Rate adds error correction, which a real room needs. The receiver learns it from each
    header. A new Code or LDPC Rate takes effect at the next frame. To adapt to the channel,
    connect a Link Receiver's advice to scheme.

file_format: 1
