# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_stbc_ldpc
label: STBC LDPC Code
category: '[STBC]/Error Correction'
flags: [show_id, python]

parameters:
-   id: rate
    label: Rate
    dtype: enum
    default: "'3/4'"
    options: ["'1/2'", "'2/3'", "'3/4'", "'5/6'"]
    option_labels: [1/2, 2/3, 3/4, 5/6]
-   id: length
    label: Length
    dtype: int
    default: '1944'
    options: ['648', '1296', '1944']

value: ${ stbc.ldpc(str(rate).strip("'"), length) }

templates:
    imports: from gnuradio import stbc
    var_make: self.${id} = ${id} = stbc.ldpc(${rate}, ${length})

documentation: |-
    One of the twelve LDPC codes of IEEE 802.11n. Length is the coded bits in a block, and
    a longer block corrects more.

    Give its id to an STBC LDPC Encoder Definition and an STBC LDPC Decoder Definition. With
    the id ldpc, ldpc.k() is the information bits in a block and ldpc.n() the coded bits.
    Do not call it fec, which is the name of gr-fec's module.

file_format: 1
