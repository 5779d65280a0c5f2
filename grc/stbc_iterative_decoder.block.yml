# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_iterative_decoder
label: STBC Iterative Decoder
category: '[STBC]/Error Correction'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: fec
    label: LDPC Code
    dtype: raw
    default: ldpc
-   id: passes
    label: Passes
    dtype: int
    default: '4'
-   id: noise_var
    label: Noise Variance
    dtype: real
    default: '0.01'
    hide: ${ 'none' if noise_port == 'none' else 'all' }
-   id: clip
    label: Clip (0 for none)
    dtype: real
    default: '8'
    hide: part
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4']
-   id: span
    label: Blocks Interleaved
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
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, stbc.code) }
- ${ isinstance(fec, stbc.ldpc) }
- ${ 1 <= n_rx <= 4 }
- ${ noise_var > 0 }
- ${ clip >= 0 }
- ${ 1 <= passes <= 32 }
- ${ 1 <= span <= 512 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.iterative_decoder(${code}, ${fec}, ${noise_var}, ${n_rx}, ${passes},
            clip=(${clip}) or None, blocks=${span}, noise_port='${noise_port}')
    callbacks:
    - set_noise_var(${noise_var})
    - set_passes(${passes})
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.live(code)})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/iterative_decoder.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::iterative_decoder::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::iterative_decoder::make(${c.cpp(code)}, ${c.cpp(fec)},
            ${c.cpp(noise_var)}, ${c.cpp(n_rx)}, ${c.cpp(passes)},
            stbc::grc::clip(${c.cpp(clip)}), ${c.cpp(span)}, "${noise_port}");
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_noise_var(${c.cpp(noise_var)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_passes(${c.cpp(passes)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.cpp(code)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Takes the place of an STBC Soft Decoder, the deinterleaver and the LDPC decoder, and gives
    the information bits, one in each byte. While an LDPC block fails, it detects that block's
    codewords again with what the LDPC decoder has learnt. That gains about 1 dB with the
    full-rate codes. See iterative.grc.

    The inputs, Code, Noise Variance, Clip, Receive Antennas and Noise Port are as in the STBC
    Soft Decoder.

    LDPC Code: the id of the STBC LDPC Code that the transmitter uses.

    Passes: the most times that a codeword is detected. A block that decodes at once takes
    only one. More than four gain little.

    Blocks Interleaved: the transmitter needs an STBC Bit Interleaver whose Length is this
    many LDPC blocks.

file_format: 1
