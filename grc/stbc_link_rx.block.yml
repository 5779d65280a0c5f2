# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_link_rx
label: STBC Link Receiver
category: '[STBC]/Link'
flags: [python, cpp]

parameters:
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4']
-   id: waveform
    label: Waveform
    dtype: enum
    default: ofdm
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
    hide: ${ 'none' if waveform == 'ofdm' else 'all' }
-   id: codes
    label: Own Codes
    dtype: raw
    default: '[]'
    hide: part
-   id: passes
    label: Passes
    dtype: int
    default: '4'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: restart
    label: Restart at Marks
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if restart else 'part' }
-   id: reset_on
    label: Reset On
    dtype: raw
    default: None
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }

outputs:
-   id: pdus
    domain: message
    optional: true
-   id: frames
    domain: message
    optional: true
-   id: stats
    domain: message
    optional: true
-   id: constellation
    domain: message
    optional: true
-   id: channel
    domain: message
    optional: true
-   id: advice
    domain: message
    optional: true

asserts:
- ${ 1 <= n_rx <= 4 }
- ${ 1 <= passes <= 32 }
- ${ 1 <= threads <= 64 }
- ${ fft_len in (64, 128) }
- ${ isinstance(codes, (list, tuple)) }
- ${ oversample == 0 or (1 if waveform == 'ofdm' else 2) <= oversample <= 16 }
- ${ 0.1 <= rolloff <= 1 }

templates:
    imports: from gnuradio import stbc
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        stbc.link_rx(${n_rx}, codes=${codes}, passes=${passes}, threads=${threads},
            waveform=${c.waveform(context)})
        self.${id}.set_restart_at_marks(${restart})
    callbacks:
    - 'reset()  # when ${reset_on} changes'

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/link_rx.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::link_rx::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::link_rx::make(${c.cpp(n_rx)}, ${c.cpp_waveform(context)},
            {${', '.join(map(c.literal, codes()))}}, ${c.cpp(passes)}, ${c.cpp(threads)});
        this->${id}->set_restart_at_marks(${c.literal(restart())});
    callbacks:
    - reset() /* when ${reset_on} changes */
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Finds, synchronises and decodes the frames of an STBC Link Transmitter. Feed each rx from
    an STBC Radio Source or an STBC Radio Channel. See link_loopback.grc.

    Outputs: pdus gives the packets that arrived intact, and frames a report on every frame.
    Connect stats, advice and channel to an STBC Link Monitor, and stats to an STBC Stats
    Display too. Connect constellation to a QT GUI Constellation Sink of type Complex Message.
    advice names the code, constellation and LDPC rate that would carry the most, and a
    transmitter's scheme takes it.

    A frame of a large constellation whose channel is far too poor for it is not decoded. It
    counts in frames_bad and in frames_hopeless.

    Receive Antennas: 1 to 4.

    Waveform, Oversampling, Roll-off and Tones: the same as at the transmitter.

    Own Codes: the receiver learns named codes and constellations from each header. List here
    any STBC Code with your own points, r or matrices.

    Passes: while a block of a coded frame fails, the frame is detected again with what the LDPC
    decoder has learnt, up to this many times in all. Four gain about 1 dB over one.

    Threads: how many processor cores decode frames, from 1 to 64. The frames and their order
    stay the same. On a radio, raise it if load in stats nears 1. The advice there leaves out
    schemes that are too slow for these threads.

    Restart at Marks: with Yes, the counts start again at the first frame after an STBC Radio
    Channel changes its SNR.

    Reset On: a variable, such as a gain slider's. The counts start again when it changes.

file_format: 1
