# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_link_tx
label: STBC Link Transmitter
category: '[STBC]/Link'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: fec
    label: LDPC Rate
    dtype: string
    default: none
    options: [none, 1/2, 2/3, 3/4, 5/6]
    option_labels: [No FEC, 1/2, 2/3, 3/4, 5/6]
-   id: fill
    label: Between PDUs
    dtype: enum
    default: idle
    options: [idle, pattern, none]
    option_labels: [Idle frames, Test pattern, Nothing]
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
-   id: peak
    label: Peak
    dtype: real
    default: '0.7'
-   id: pattern_bytes
    label: Pattern Bytes
    dtype: int
    default: '1500'
    hide: ${ 'none' if fill == 'pattern' else 'all' }
-   id: queue_limit
    label: Queue Limit (PDUs)
    dtype: int
    default: '0'
    hide: ${ 'none' if queue_limit else 'part' }

inputs:
-   id: pdus
    domain: message
    optional: true
-   id: scheme
    domain: message
    optional: true

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: 2

asserts:
- ${ isinstance(code, stbc.code) }
- ${ fft_len in (64, 128) }
- ${ 1e-6 <= peak <= 1 }
- ${ 1 <= pattern_bytes <= 4096 }
- ${ queue_limit >= 0 }
- ${ oversample == 0 or (1 if waveform == 'ofdm' else 2) <= oversample <= 16 }
- ${ 0.1 <= rolloff <= 1 }

templates:
    imports: from gnuradio import stbc
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        stbc.link_tx(${code}, '${fill}', peak=${peak}, pattern_bytes=${pattern_bytes},
            fec=${fec}, waveform=${c.waveform(context)})
        self.${id}.set_queue_limit(${queue_limit})
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.live(code)})
    - set_fec(${fec})
    - set_queue_limit(${queue_limit})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/link_tx.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::link_tx::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::link_tx::make(${c.cpp(code)}, "${fill}", ${c.cpp_waveform(context)},
            ${c.cpp(peak)}, ${c.cpp(pattern_bytes)}, ${c.cpp(fec)});
        this->${id}->set_queue_limit(${c.cpp(queue_limit)});
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_code(${c.cpp(code)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_fec(${c.cpp(fec)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_queue_limit(${c.cpp(queue_limit)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Sends packets as frames on two antennas. A message to pdus is one packet (PDU) of up
    to 4096 bytes. Connect tx0 and tx1 to an STBC Radio Sink, or to an STBC Radio Channel. See
    link_loopback.grc.

    Code: the id of an STBC Code.

    LDPC Rate: the error correction, which a real room needs. The receiver learns it, and the
    code, from each frame's header. A change of either takes effect at the next frame. To
    adapt to the channel, connect an STBC Link Receiver's advice to scheme.

    Between PDUs: a radio needs an unbroken stream, so send idle frames, or the test pattern,
    from which the receiver measures the bit error rate. Pattern Bytes is the length of such a
    frame. "Nothing" suits files and simulation.

    Waveform: OFDM copes with echoes, and a single carrier has lower peaks. It and its settings
    must be the same at the receiver. Oversampling is a single carrier's samples in a symbol, or
    a factor on OFDM's samples, whose spectrum is clean from 2. With 0 it is 2 for a single
    carrier and 1 for OFDM. Roll-off is that of a single carrier's pulses. Tones is the size of
    OFDM's FFT, and 128 copes with longer echoes.

    Peak: no sample's magnitude exceeds this.

    Queue Limit (PDUs): a packet that finds this many waiting is dropped, which bounds the delay
    under an overload. With 0 the queue holds 64 MiB.

file_format: 1
