# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_stats_display
label: STBC Stats Display
category: '[STBC]/Measurement'
flags: [python]

parameters:
-   id: title
    label: Title
    dtype: string
    default: BER
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   id: stats
    domain: message

templates:
    imports: from gnuradio.stbc.stats_display import stats_display
    make: |-
        <% win = 'self.%s.widget' % id %>\
        stats_display(${title})
        ${gui_hint() % win}

documentation: |-
    Shows the stats port of a BER Sink, a PRBS Checker or a Link Receiver in a QT GUI
    flowgraph.

file_format: 1
