id: stbc_air_curve
label: STBC Air Curve
category: '[STBC]/Measurement'
flags: [python]

parameters:
-   id: schemes
    label: Schemes
    dtype: raw
    default: "['rgy qam16']"
-   id: gain
    label: Gain Variable
    dtype: real
    default: tx_gain
-   id: gains
    label: Gains (dB)
    dtype: raw
    default: range(36, 61, 3)
-   id: rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4']
    hide: part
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
    hide: ${ 'part' if waveform == 'ofdm' else 'all' }
-   id: min_errors
    label: Errors per Point
    dtype: int
    default: '200'
    hide: part
-   id: max_seconds
    label: Seconds per Point
    dtype: real
    default: '3'
    hide: part
-   id: output
    label: Save To
    dtype: file_save
    hide: ${ 'none' if output else 'part' }
-   id: title
    label: Title
    dtype: string
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: 2

asserts:
# GRC shows the text of an assertion that fails, so each begins with its own explanation.
- ${ 'Schemes must be a list of 1 to 16 texts' and isinstance(schemes, (list, tuple)) and 1 <= len(schemes) <= 16 and all(isinstance(text, str) for text in schemes) }
- ${ 'Sample Rate, Errors per Point and Seconds per Point must be positive' and rate >= 1 and min_errors >= 1 and max_seconds > 0 }
- ${ oversample == 0 or (1 if waveform == 'ofdm' else 2) <= oversample <= 16 }
- ${ 0.1 <= rolloff <= 1 }

templates:
    imports: |-
        from gnuradio import stbc
        from gnuradio.stbc.displays import air_curve
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        <% win = 'self.%s.widget' % id %>\
        air_curve(${schemes}, ${gains}, ${c.setter(gain)}, ${rate}, n_rx=${n_rx},
            waveform=${c.waveform(context)}, min_errors=${min_errors}, max_seconds=${max_seconds},
            title=${title}, output=${output})
        ${gui_hint() % win}

documentation: |-
    Measures curves of bit error rate against SNR over the air, on one radio, as gr_stbc measure
    does. It holds a link's transmitter and receiver. Connect tx0 and tx1 to an STBC Radio Sink,
    and each rx to an STBC Radio Source that names the same radio. See one_radio.grc.

    Schemes: a list of texts, each a code, a constellation and any LDPC rate, such as
    ['rgy qam16', 'alamouti qam256 3/4']. They take turns frame by frame.

    Gain Variable: the id of the Variable that the Radio Sink has as its gain. The block sets it
    to each of Gains (dB) in turn, and counts only frames that were sent wholly at that gain. It
    moves on once every scheme has Errors per Point wrong codewords or blocks, or after Seconds
    per Point on the air. After the last gain it turns the transmitter off.

    Sample Rate is the radio's, and Receive Antennas is the Radio Source's. Waveform,
    Oversampling, Roll-off and Tones are as in an STBC Link Transmitter.

    Save To: a file that it writes after each point, for gr_stbc plot. If that exists, a number
    is added to the name.

    Title is the text above it, and GUI Hint is its place in the window.

file_format: 1
