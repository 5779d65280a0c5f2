# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_radio_channel
label: STBC Radio Channel
category: '[STBC]/Channels'
flags: [python, cpp]

parameters:
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4']
-   id: delays
    label: Path Delays (samples)
    dtype: real_vector
    default: '[0, 1.5, 4]'
-   id: powers_db
    label: Path Powers (dB)
    dtype: real_vector
    default: '[0, -3, -8]'
-   id: doppler
    label: Doppler (cycles/sample)
    dtype: real
    default: '0'
-   id: gains
    label: Fixed Gains
    dtype: raw
    default: None
    hide: part
-   id: room_length
    label: Room Length (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if room_length else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: carrier_offset
    label: Carrier Offset (cycles/sample)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: clock_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: tx_skew
    label: Transmit Skew (samples)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: rx_skew
    label: Receive Skew (samples)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: phase_noise_deg
    label: Phase Noise (degrees rms)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: dc
    label: DC
    dtype: complex
    default: '0'
    category: Radios
    hide: part
-   id: iq_gain_db
    label: IQ Gain Error (dB)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: iq_phase_deg
    label: IQ Phase Error (degrees)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: level
    label: Level
    dtype: real
    default: '1'
    category: Radios
    hide: part
-   id: input_power
    label: Input Power
    dtype: real
    default: '0.06125'
    category: Radios
    hide: part
-   id: gain_step_db
    label: Gain Step (dB)
    dtype: real
    default: '0'
    category: Radios
    hide: part
-   id: gain_step_period
    label: Gain Step Period (samples)
    dtype: int
    default: '0'
    category: Radios
    hide: part
-   id: tones
    label: Tones (frequency, dB)
    dtype: raw
    default: '[]'
    category: Interference
    hide: part
-   id: burst_db
    label: Burst Power (dB)
    dtype: real
    default: '0'
    category: Interference
    hide: part
-   id: burst_length
    label: Burst Length (samples)
    dtype: int
    default: '0'
    category: Interference
    hide: part
-   id: burst_period
    label: Burst Period (samples)
    dtype: int
    default: '0'
    category: Interference
    hide: part
-   id: interference
    label: Recording (array)
    dtype: raw
    default: None
    category: Interference
    hide: part
-   id: interference_db
    label: Recording Power (dB)
    dtype: real
    default: '0'
    category: Interference
    hide: part
-   id: amplifier
    label: Amplifier
    category: Transmitter
    dtype: raw
    default: None
    hide: ${ 'none' if amplifier else 'part' }
-   id: backoff_db
    label: Back-off (dB)
    category: Transmitter
    dtype: real
    default: '10'
    hide: ${ 'none' if amplifier else 'part' }
-   id: tx_evm_db
    label: Transmit EVM (dB)
    category: Transmitter
    dtype: raw
    default: None
    hide: ${ 'part' if tx_evm_db is None else 'none' }

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: 2

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }

asserts:
- ${ 1 <= n_rx <= 4 }
- ${ -200 <= snr_db <= 300 }
- ${ seed >= 0 }
- ${ 0 <= min(delays) and max(delays) <= 128 }
- ${ len(powers_db) in (0, len(delays)) }
- ${ 0 <= doppler <= 1e-3 }
- ${ room_length >= 0 and not (room_length and doppler) }
- ${ tx_evm_db is None or -100 <= tx_evm_db <= 0 }
- ${ abs(carrier_offset) <= 0.5 }
- ${ abs(clock_ppm) <= 200 }
- ${ 0 <= burst_length <= burst_period }
- ${ gain_step_db == 0 or gain_step_period > 0 }

templates:
    imports: from gnuradio import stbc
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        stbc.radio_channel(${snr_db}, ${n_rx}, ${seed}, ${c.radio_model(context)})
    callbacks:
    - set_snr_db(${snr_db})
    - set_seed(${seed})
    - |-
        <% from gnuradio.stbc import companion as c %>set_model(${c.radio_model(context)})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/radio_channel.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::radio_channel::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::radio_channel::make(${c.cpp(snr_db)}, ${c.cpp(n_rx)}, ${c.cpp(seed)},
            ${c.cpp_radio_model(context)});
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_snr_db(${c.cpp(snr_db)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_seed(${c.cpp(seed)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_model(${c.cpp_radio_model(context)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Stands in for two radios and the air between them, so that the link can be tried with no
    hardware. Feed tx0 and tx1 from an STBC Link Transmitter, with a Throttle on one, and
    connect each rx to an STBC Link Receiver. See link_loopback.grc.

    SNR (dB): the mean at each of the Receive Antennas, over the whole band. Every other
    setting can change while it runs too. The first sample after a change gets a mark, from
    which the receiver can count.

    Path Delays (samples) and Path Powers (dB): the room's echoes. Each path is Rayleigh,
    drawn once from the Seed, or from a fresh one if that is 0. If Doppler (cycles/sample) is
    not 0, the paths fade. Fixed Gains, of shape (paths, receive antennas, 2), replaces them;
    leave the powers as [] then. With a Room Length (samples), the paths are drawn anew that often.
    For 3GPP's rooms, take the delays and powers_db of stbc.delay_profile("tdl-a", 2), whose
    rms spread is then 2 samples.

    The Radios tab has the hardware's faults. Carrier Offset and Clock Offset are between the
    two ends. Transmit Skew and Receive Skew delay the second antenna. Phase Noise, DC, IQ
    Gain Error and IQ Phase Error are the mixers' faults. Level scales signal and noise alike.
    Gain Step is a jump of the receiver's gain, once in each Gain Step Period. Input Power is
    what the SNR refers to. Its default is a transmitter's at a Peak of 0.7: the peak squared,
    over 8.

    In the Interference tab, powers are in dB above the signal. Tones is a list such as [(0.1,
    -10)], with frequencies in cycles per sample. White noise of Burst Power lasts for Burst
    Length in each Burst Period. Recording is an array of samples that plays in a loop, at
    Recording Power.

    Amplifier: None, "rapp:3", "saleh" or stbc.load_amplifier("table.csv"). It acts on each
    transmit antenna, Back-off below saturation. Transmit EVM (dB), such as -25, adds Gaussian
    error of that power, over the signal's.

file_format: 1
