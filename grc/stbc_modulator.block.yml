# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_modulator
label: STBC Modulator
category: '[STBC]/Link'
flags: [python, cpp]

parameters:
-   id: waveform
    label: Waveform
    dtype: enum
    default: single-carrier
    options: [ofdm, single-carrier]
    option_labels: [OFDM, Single carrier]
-   id: oversample
    label: Oversampling
    dtype: int
    default: '0'
    hide: ${ 'none' if oversample else 'part' }
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.25'
    hide: ${ 'all' if waveform == 'ofdm' else 'part' }
-   id: fft_len
    label: Tones
    dtype: int
    default: '64'
    options: ['64', '128']
    hide: ${ 'part' if waveform == 'ofdm' else 'all' }
-   id: peak
    label: Peak
    dtype: real
    default: '0.7'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: 2

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: 2

asserts:
- ${ oversample == 0 or (1 if waveform == 'ofdm' else 2) <= oversample <= 16 }
- ${ 0.1 <= rolloff <= 1 }
- ${ 1e-6 <= peak <= 1 }

templates:
    imports: from gnuradio import stbc
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        stbc.modulator(${c.waveform(context)}, peak=${peak})

cpp_templates:
    includes: ['#include <gnuradio/stbc/modulator.h>', '#include <gnuradio/stbc/grc.h>']
    declarations: stbc::modulator::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::modulator::make(${c.cpp_waveform(context)}, ${c.cpp(peak)});
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Puts an STBC Encoder's codewords on the air: it adds preambles, pilots and a waveform. With an
    STBC Demodulator, it stands where an STBC Rayleigh Channel stood. Connect tx0 and tx1 to an
    STBC Radio Sink, or to an STBC Radio Channel. See modem_live.grc and modem_radio.grc.

    A radio needs an unbroken stream, so put no Throttle before it then.

    Waveform: a single carrier has low peaks, and needs a channel with no echoes. OFDM copes with
    echoes, and Tones is the size of its FFT.

    Oversampling: a single carrier's samples in a symbol, or a factor on OFDM's samples, whose
    spectrum is clean from 2. With 0 it is 2 for a single carrier and 1 for OFDM.

    Roll-off: that of a single carrier's root-raised-cosine pulses.

    Peak: no sample's magnitude exceeds this.

file_format: 1
