# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_soft_decoder
label: STBC Soft Decoder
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
-   id: clip
    label: Clip (0 for none)
    dtype: real
    default: '0'
-   id: detector
    label: Detector
    dtype: enum
    default: ml
    options: [ml, zf, mmse]
    option_labels: [Maximum likelihood, Zero forcing, MMSE]
    hide: ${ 'part' if detector == 'ml' else 'none' }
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
-   label: llrs
    domain: stream
    dtype: float

asserts:
- ${ isinstance(code, stbc.code) }
- ${ 1 <= n_rx <= 4 }
- ${ noise_var > 0 }
- ${ clip >= 0 }
- ${ 1 <= threads <= 64 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.soft_decoder(${code}, ${noise_var}, ${n_rx}, ${threads}, clip=(${clip}) or None,
            detector='${detector}', noise_port='${noise_port}')
    callbacks:
    - set_noise_var(${noise_var})
    - set_clip((${clip}) or None)
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.live(code)})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/soft_decoder.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::soft_decoder::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::soft_decoder::make(${c.cpp(code)}, ${c.cpp(noise_var)},
            ${c.cpp(n_rx)}, ${c.cpp(threads)}, stbc::grc::clip(${c.cpp(clip)}), "${detector}",
            "${noise_port}");
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_noise_var(${c.cpp(noise_var)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_clip(stbc::grc::clip(${c.cpp(clip)}))
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.cpp(code)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Gives a log-likelihood ratio (LLR) for each bit, for an FEC decoder. It is ln P(1)/P(0),
    as gr-fec expects. The LLRs are max-log: each compares the best codeword whose bit is 1
    with the best whose bit is 0. See ldpc_chain.grc.

    Inputs: each rx is one receive antenna, with two samples for each codeword. csi is the
    channel matrix H, row by row, once for each codeword. An STBC Rayleigh Channel gives both.

    Code: the id of an STBC Code. If that changes while the flowgraph runs, the block switches
    at the same codeword as the encoder.

    Noise Variance: that of one complex sample, which after an STBC Rayleigh Channel is
    10**(-snr_db/10). A message to noise_var, or a tag of that name on any input, also sets
    it. If H is an estimate, add the variance of its error.

    Clip: limits each LLR to plus and minus this, which makes decoding much faster on large
    constellations. Use 8 before an LDPC decoder, which loses nothing by it as long as Noise
    Variance is not too low.

    Detector: maximum likelihood, or zero forcing or MMSE as baselines to compare with.

    Receive Antennas: from 1 to 4, as in the channel.

    Noise Port: adds the input noise, with an item for each codeword, in place of Noise
    Variance. That is its variance, or its covariance between the antennas, row by row. A
    codeword whose noise is invalid is erased.

    Threads: how many processor cores share the work.

file_format: 1
