# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_demodulator
label: STBC Demodulator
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
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4']
-   id: codes
    label: Own Codes
    dtype: raw
    default: '[]'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }
-   label: csi
    domain: stream
    dtype: complex
    vlen: ${ 2 * n_rx }
    optional: true
-   id: stats
    domain: message
    optional: true

asserts:
- ${ oversample == 0 or (1 if waveform == 'ofdm' else 2) <= oversample <= 16 }
- ${ 0.1 <= rolloff <= 1 }
- ${ 1 <= n_rx <= 4 }
- ${ isinstance(codes, (list, tuple)) }

templates:
    imports: from gnuradio import stbc
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        stbc.demodulator(${c.waveform(context)}, ${n_rx}, codes=${codes})

cpp_templates:
    includes: ['#include <gnuradio/stbc/demodulator.h>', '#include <gnuradio/stbc/grc.h>']
    declarations: stbc::demodulator::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::demodulator::make(${c.cpp_waveform(context)}, ${c.cpp(n_rx)},
            {${', '.join(map(c.literal, codes()))}});
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Finds an STBC Modulator's timing, carrier, clock and channel, and gives what an STBC Rayleigh
    Channel gives. Feed it from an STBC Radio Source or an STBC Radio Channel, and connect each
    rx and csi to any of our decoders. They learn the noise's variance and the code from its
    tags. Connect stats to an STBC Stats Display. See modem_live.grc and modem_radio.grc.

    Codewords that were not heard come out as zeros, so that the stream stays aligned. Our
    counters count them as lost, and not as errors.

    Waveform, Oversampling, Roll-off and Tones: the same as at the modulator.

    Receive Antennas: 1 to 4.

    Own Codes: if the running chain is to switch to an STBC Code with your own points, r or
    matrices, list it here.

file_format: 1
