# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ml_decoder
label: STBC ML Decoder
category: '[STBC]/Codes'
flags: [python, cpp]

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
-   id: noise_port
    label: Noise Port
    dtype: enum
    default: none
    options: [none, variance, covariance]
    option_labels: [None, Variance, Covariance]
    hide: ${ 'part' if noise_port == 'none' else 'none' }

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }
-   label: csi
    domain: stream
    dtype: complex
    vlen: ${ 2 * n_rx }
-   label: noise
    domain: stream
    dtype: ${ 'complex' if noise_port == 'covariance' else 'float' }
    vlen: ${ n_rx * n_rx if noise_port == 'covariance' else 1 }
    hide: ${ noise_port == 'none' }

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
        stbc.ml_decoder(${code}, ${n_rx}, ${threads},
            '${noise_port}')
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.live(code)})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/ml_decoder.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::ml_decoder::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::ml_decoder::make(${c.cpp(code)}, ${c.cpp(n_rx)}, ${c.cpp(threads)},
            "${noise_port}");
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.cpp(code)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Exact maximum-likelihood (ML) decoding: it finds the codeword that was most likely sent,
    and gives its labels, one in each byte. See ber_live.grc.

    Inputs: each rx is one receive antenna, with two samples for each codeword. csi is the
    channel matrix H, row by row, once for each codeword. An STBC Rayleigh Channel gives both.
    A codeword whose input is NaN or infinite, or whose H is all zero, gives labels of 0.

    Code: the id of an STBC Code. If that changes while the flowgraph runs, the block switches
    at the same codeword as the encoder.

    Receive Antennas: from 1 to 4, as in the channel.

    Noise Port: adds the input noise, with an item for each codeword. That is its
    variance, or its covariance between the antennas, row by row. A codeword whose noise is
    invalid is erased.

    Threads: how many processor cores share the work.

file_format: 1
