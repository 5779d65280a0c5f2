# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_stbc_code
label: STBC Code
category: '[STBC]/Codes'
flags: [show_id, python]

parameters:
-   id: kind
    label: Code
    dtype: enum
    default: rgy
    options: [rgy, ssb, golden, pga, mtd, mcc, alamouti, vblast, custom]
    option_labels: [rgy, ssb, golden, pga (Silver), mtd (reconstructed), mcc (reconstructed),
                    alamouti, vblast, custom]
-   id: constellation
    label: Constellation
    dtype: raw
    default: points
-   id: r
    label: Coefficient r
    dtype: raw
    default: None
    hide: ${ 'part' if kind == 'rgy' else 'all' }
-   id: matrices
    label: Dispersion Matrices
    dtype: raw
    default: '[[[1, 0], [0, 1]], [[0, -1], [1, 0]]]'
    hide: ${ 'none' if kind == 'custom' else 'all' }

value: ${ stbc.code(matrices if kind == 'custom' else str(kind), constellation, r if kind == 'rgy' else None) }

asserts:
- ${ kind != 'rgy' or r is None or abs(abs(r) - 1) <= 0.01 }

templates:
    imports: from gnuradio import stbc
    var_make: |-
        % if kind == 'custom':
        self.${id} = ${id} = stbc.code(${matrices}, ${constellation})
        % elif kind == 'rgy':
        self.${id} = ${id} = stbc.code('rgy', ${constellation}, ${r})
        % else:
        self.${id} = ${id} = stbc.code('${kind}', ${constellation})
        % endif

documentation: |-
    A 2x2 space-time code. Constellation is the id of an STBC Constellation, or a name in
    quotes.

    rgy is the code of Ren, Guan, Yuen, Zhou and Zhang. With r left as None it takes the
    best coefficient for the constellation.

    "custom" takes matrices A of shape (symbols, 2, 2), for X = sum of A[k] s[k], or a pair
    (A, B) to add B[k] conj(s[k]). Rows are antennas and columns are time.

file_format: 1
