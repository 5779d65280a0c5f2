# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ber_curve
label: STBC BER Curve
category: '[STBC]/Measurement'
flags: [python]

parameters:
-   id: codes
    label: Codes
    dtype: raw
    default: '[code]'
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: snr_db
-   id: title
    label: Title
    dtype: string
    hide: part
-   id: names
    label: Names
    dtype: raw
    default: '[]'
    hide: part
-   id: coherence
    label: Coherence (codewords)
    dtype: int
    default: '1'
    hide: part
-   id: fec
    label: LDPC Code
    dtype: raw
    default: None
    hide: ${ 'none' if fec else 'part' }
-   id: reset_on
    label: Reset On
    dtype: raw
    default: None
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part
-   id: control
    label: Set the SNR
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    category: Stepping
    hide: part
-   id: levels
    label: SNRs (dB)
    dtype: raw
    default: range(10, 31, 2)
    category: Stepping
-   id: step
    label: Step at Start
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    category: Stepping
    hide: part
-   id: min_errors
    label: Errors per Point
    dtype: int
    default: '200'
    category: Stepping
    hide: part
-   id: max_seconds
    label: Seconds per Point
    dtype: real
    default: '5'
    category: Stepping
    hide: part
-   id: sweep
    label: Saved Sweep
    dtype: file_open
    category: Files
    hide: ${ 'none' if sweep else 'part' }
-   id: output
    label: Save To
    dtype: file_save
    category: Files
    hide: ${ 'none' if output else 'part' }

inputs:
-   label: sent
    domain: stream
    dtype: byte
    multiplicity: ${ len(codes) }
-   label: decoded
    domain: stream
    dtype: byte
    multiplicity: ${ len(codes) }

asserts:
# GRC shows the text of an assertion that fails, so each begins with its own explanation.
- ${ 'Codes must be a list of 1 to 8 ids, such as [code]' and isinstance(codes, (list, tuple)) and 1 <= len(codes) <= 8 and all(isinstance(code, stbc.code) for code in codes) }
- ${ 'Coherence, Errors per Point and Seconds per Point must be positive' and coherence >= 1 and min_errors >= 1 and max_seconds > 0 }
- ${ 'Step at Start needs Set the SNR' and (control or not step) }

templates:
    imports: |-
        from gnuradio import stbc
        from gnuradio.stbc.displays import ber_curve
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        <% win = 'self.%s.widget' % id %>\
        ber_curve(${codes}, ${snr_db}, title=${title}, names=${names},
            coherence=${coherence}, fec=${fec}, set_snr=${c.setter(snr_db) if control() else None},
            levels=${levels}, step=${step}, min_errors=${min_errors}, max_seconds=${max_seconds},
            sweep=${sweep}, output=${output})
        ${gui_hint() % win}
    callbacks:
    - set_snr_db(${snr_db})
    - 'clear()  # when ${reset_on} changes'

documentation: |-
    Measures and draws curves of bit error rate (BER) against SNR as the flowgraph runs. Each
    SNR that is visited adds a point with its 95% interval, and a second visit adds to that
    point. See ber_curves.grc.

    Codes: a list of the ids of 1 to 8 STBC Codes. For each, connect a sent input to what its
    STBC Mapper is given, and the decoded input of the same number to its decoder. Ports sent0
    and decoded0 are for the first code in the list. If a code changes while the flowgraph
    runs, it begins a new curve.

    SNR (dB): the id of the Variable that the channels use. With Set the SNR, the display has
    a slider that sets it, and can step by itself through SNRs (dB). It leaves a point after
    Errors per Point wrong codewords or blocks, or after Seconds per Point. Step at Start
    begins that at once. To use a QT GUI Range of your own, turn Set the SNR off.

    Coherence (codewords): leave it at 1 with an STBC Rayleigh Channel, which says how long its
    fades last. With another channel the block learns that from the errors, and giving it here
    helps while they are few.

    LDPC Code: None, or the id of an STBC LDPC Code if the inputs are the bits before its
    encoder and after its decoder. See coded_curve.grc.

    Saved Sweep: a file from gr_stbc ber --output, which is drawn dashed beneath. Nothing
    checks that its channel is the same as this one.

    Save To: a file that it writes as it runs, for gr_stbc plot. If that exists, a number is
    added to the name. Clear begins a new file too.

    Reset On: a variable, such as an amplifier's back-off. The points are cleared when it
    changes.

    Title is the text above it, and Names is a list of words, one for each code, that go
    before its name in the legend. GUI Hint is its place in the window.

file_format: 1
