# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_bit_interleaver
label: STBC Bit Interleaver
category: '[STBC]/Error Correction'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: enum
    default: interleave
    options: [interleave, llrs, bits]
    option_labels: [Interleave bits, Deinterleave LLRs, Deinterleave bits]
    option_attributes:
        item: [byte, float, byte]
        suffix: [bb, ff, bb]
        forward: ['True', 'False', 'False']
-   id: length
    label: Length
    dtype: int
    default: '1944'

inputs:
-   domain: stream
    dtype: ${ mode.item }

outputs:
-   domain: stream
    dtype: ${ mode.item }

asserts:
- ${ 1 <= length <= 2**20 }

templates:
    imports: |-
        from gnuradio import blocks
        from gnuradio import stbc
    make: |-
        blocks.blockinterleaver_${mode.suffix}(stbc.interleaver_order(${length}), ${mode.forward}, False)

documentation: |-
    Shuffles each block of Length bits, so that the bits of one faded codeword lie far apart
    in an FEC block. The order is pseudo-random, and the length alone fixes it.

    Put one after the FEC encoder, and one set to Deinterleave LLRs after the STBC Soft
    Decoder. Give both the same Length, usually that of the FEC block, as in ldpc.n(). Bits
    go one per byte. A longer length spreads a slow fade over more blocks, and adds delay.

file_format: 1
