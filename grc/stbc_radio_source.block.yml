# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_radio_source
label: STBC Radio Source
category: '[STBC]/Link'
flags: [python, throttle]

parameters:
-   id: driver
    label: Driver
    dtype: enum
    default: Usrp
    options: [Usrp, Soapy]
    option_labels: [UHD, SoapySDR]
-   id: args
    label: Device Arguments
    dtype: string
    default: type=b200
-   id: n_rx
    label: Antennas
    dtype: int
    default: '2'
    options: ['1', '2']
-   id: freq
    label: Carrier (Hz)
    dtype: real
    default: '2.45e9'
-   id: rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: gain
    label: Gain (dB)
    dtype: real
    default: '0'
-   id: antenna
    label: Connector
    dtype: string
    hide: part
-   id: clock_source
    label: Clock Source
    dtype: string
    hide: part
-   id: time_source
    label: Time Source
    dtype: string
    hide: part
-   id: subdev
    label: Subdevices
    dtype: string
    hide: ${ 'part' if driver == 'Usrp' else 'all' }
-   id: sync
    label: Set the Time
    dtype: enum
    default: None
    options: [None, "'pps'", "'now'", "'none'"]
    option_labels: [As suits the radio, At a PPS edge, Now, Never]
    hide: ${ 'part' if driver == 'Usrp' else 'all' }
-   id: lo_offset
    label: LO Offset (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if driver == 'Usrp' else 'all' }

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ n_rx }

asserts:
- ${ rate >= 1 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.link.${driver}(
            ${args}, freq=${freq}, rate=${rate}, gain=${gain}, antenna=${antenna},
        % if driver == 'Usrp':
            subdev=${subdev}, sync=${sync}, lo_offset=${lo_offset},
        % endif
            clock_source=${clock_source}, time_source=${time_source}).source(${n_rx})
    callbacks:
    - set_gain(${gain})
    - set_freq(${freq})

documentation: |-
    Receives one or two antennas from a USRP, or from a LimeSDR or bladeRF by SoapySDR, for an
    STBC Link Receiver.

    It sets the radio up as gr_stbc rx does. The signal stays in band at any rate, a refused
    setting is an error before the flowgraph starts, and the buffers ride out a stall of 50 ms.

    Device Arguments name the radio: type=b200 or addr=192.168.10.2 for UHD, and driver=lime
    or driver=bladerf for SoapySDR. Gain and Carrier can change while it runs; the rate cannot.

    Connector, Clock Source, Time Source and Subdevices are the radio's own if left empty. Each
    takes one name, or a comma list with one for each channel or board. An LO Offset of None
    is 0.6 of the rate where the radio has room for that, and otherwise 0.

file_format: 1
