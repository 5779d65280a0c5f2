# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_stbc_constellation
label: STBC Constellation
category: '[STBC]/Codes'
flags: [show_id, python]

parameters:
-   id: kind
    label: Constellation
    dtype: enum
    default: grid-apsk16
    options: [bpsk, qam4, qam8, qam16, qam64, qam256, psk8, psk16, apsk8, apsk16, apsk32,
              grid-apsk8, grid-apsk16, grid-apsk32, grid-apsk64, custom, file]
-   id: points
    label: Points
    dtype: raw
    default: '[1, 1j, -1j, -1]'
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: path
    label: File
    dtype: file_open
    hide: ${ 'none' if kind == 'file' else 'all' }

value: ${ stbc.constellation(points if kind == 'custom' else stbc.load_points(path) if kind == 'file' else str(kind)) }

templates:
    imports: from gnuradio import stbc
    var_make: |-
        % if kind == 'custom':
        self.${id} = ${id} = stbc.constellation(${points})
        % elif kind == 'file':
        self.${id} = ${id} = stbc.constellation(stbc.load_points(${path}))
        % else:
        self.${id} = ${id} = stbc.constellation('${kind}')
        % endif

documentation: |-
    A constellation of unit mean energy. A point's index is its bit label.

    "custom" takes a list of 2 to 256 complex points, a power of two, or the id of one of
    gr-digital's Constellation Objects. "file" takes a text file of points.

    Other blocks can use ID.bits_per_symbol() and ID.points().

file_format: 1
