# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_radio_source
label: STBC Radio Source
category: '[STBC]/Link'
flags: [python, cpp, throttle]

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
    options: ['1', '2', '3', '4']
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
        <% from gnuradio.stbc import companion as c %>\
        stbc.link.${driver}(
            ${args}, freq=${freq}, rate=${rate}, gain=${gain}, antenna=${antenna},
        % if driver == 'Usrp':
            subdev=${subdev}, sync=${sync}, lo_offset=${lo_offset},
        % endif
            clock_source=${clock_source}, time_source=${time_source},
            duplex=${c.shares_radio(args)}).source(${n_rx})
    callbacks:
    - set_gain(${gain})
    - set_freq(${freq})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/radio.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::radio::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::radio::make_source([&] {
            stbc::radio_settings settings_;
            settings_.soapy = ${c.literal(driver == 'Soapy')};
            settings_.args = ${c.cpp(args)};
            settings_.freq = ${c.cpp(freq)};
            settings_.rate = ${c.cpp(rate)};
            settings_.gain = ${c.cpp(gain)};
            settings_.antenna = ${c.cpp(antenna)};
            settings_.clock_source = ${c.cpp(clock_source)};
            settings_.time_source = ${c.cpp(time_source)};
            settings_.subdev = ${c.cpp(subdev)};
            settings_.sync = "${sync.strip("'").replace('None', '')}";
            settings_.duplex = ${c.literal(c.shares_radio(args))};
        % if lo_offset() is not None:
            settings_.lo_offset = ${c.cpp(lo_offset)};
        % endif
            return settings_;
        }(), ${c.cpp(n_rx)});
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_gain(${c.cpp(gain)})
    - |-
        <% from gnuradio.stbc import companion as c %>set_freq(${c.cpp(freq)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc-radio']

documentation: |-
    Receives one to four Antennas from a USRP, or from a LimeSDR or bladeRF, for an STBC Link
    Receiver. Its buffers ride out a stall of 50 ms. See usrp_rx.grc.

    Driver and Device Arguments name the radio: type=b200 or addr=192.168.10.2 for UHD, and
    driver=lime or driver=bladerf for SoapySDR. type=stbc_sim is a simulated USRP. An STBC
    Radio Sink may name the same radio, with the same Sample Rate and references.

    Carrier (Hz) and Gain (dB) can change while it runs, but Sample Rate cannot. The signal
    stays in band at any rate, and a refused setting is an error before the flowgraph starts.

    Connector, Clock Source, Time Source and Subdevices are the radio's own if left empty.
    Each takes one name, or a comma list with one for each channel or board. Set the Time says
    how several boards agree on the time.

    LO Offset (Hz) moves the oscillator's leakage out of the band. None gives 0.6 of the rate
    where the radio has room for that, and otherwise 0.

file_format: 1
