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
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_title(${c.live(title)})

documentation: |-
    Shows counts in plain words, in a QT GUI flowgraph. Connect it to the stats of an STBC BER
    Sink, PRBS Checker or Link Receiver, or to a receiver's advice. The few figures that
    matter come first, and "Show details" opens the rest. See compare_codes.grc.

    With no errors yet, the bit error rate is shown as "below" a 95% bound. It allows for
    bits that fail together: in a codeword, in a fade of our channel, or in a frame.

    Title: the text above it. It can be an expression, such as code.name().

    GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
