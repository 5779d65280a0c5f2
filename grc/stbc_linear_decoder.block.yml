# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_linear_decoder
label: STBC Linear Decoder
category: '[STBC]/Codes'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: noise_var
    label: Noise Variance
    dtype: real
    default: '0.01'
    hide: ${ 'none' if noise_port == 'none' else 'all' }
-   id: detector
    label: Detector
    dtype: enum
    default: mmse
    options: [zf, mmse]
    option_labels: [Zero forcing, MMSE]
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
-   id: noise_var
    domain: message
    optional: true

outputs:
-   label: labels
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, stbc.code) }
- ${ 1 <= n_rx <= 4 }
- ${ noise_var > 0 }
- ${ 1 <= threads <= 64 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.linear_decoder(${code}, '${detector}', ${noise_var}, ${n_rx}, ${threads},
            '${noise_port}')
    callbacks:
    - set_noise_var(${noise_var})
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.live(code)})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/linear_decoder.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::linear_decoder::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::linear_decoder::make(${c.cpp(code)}, "${detector}",
            ${c.cpp(noise_var)}, ${c.cpp(n_rx)}, ${c.cpp(threads)},
            "${noise_port}");
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_noise_var(${c.cpp(noise_var)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.cpp(code)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Undoes the channel with a linear filter, and then takes each symbol's nearest point. These
    are the usual baselines, and make many more errors than the STBC ML Decoder. The output is
    one label in each byte. See compare_detectors.grc.

    Inputs: each rx is one receive antenna, with two samples for each codeword. csi is the
    channel matrix H, row by row, once for each codeword. An STBC Rayleigh Channel gives both.

    Code: the id of an STBC Code. If that changes while the flowgraph runs, the block switches
    at the same codeword as the encoder.

    Detector: zero forcing inverts the channel, and needs two antennas for any code but
    alamouti. MMSE (minimum mean-square error) allows for the noise too.

    Noise Variance: that of one complex sample, which after an STBC Rayleigh Channel is
    10**(-snr_db/10). A message to noise_var, or a tag of that name on any input, also sets
    it. Only MMSE uses it.

    Receive Antennas: from 1 to 4, as in the channel.

    Noise Port: adds the input noise, with an item for each codeword, in place of Noise
    Variance. That is its variance, or its covariance between the antennas, row by row. A
    codeword whose noise is invalid is erased.

    Threads: how many processor cores share the work.

file_format: 1
