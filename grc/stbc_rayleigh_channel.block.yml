# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_rayleigh_channel
label: STBC Rayleigh Channel
category: '[STBC]/Channels'
flags: [python, cpp]

parameters:
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: n_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4']
-   id: coherence
    label: Coherence (codewords)
    dtype: int
    default: '1'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: rician_k
    label: Rician K (ratio)
    dtype: real
    default: '0'
    category: Fading
    hide: part
-   id: tx_correlation
    label: Transmit Correlation
    dtype: real
    default: '0'
    category: Fading
    hide: part
-   id: rx_correlation
    label: Receive Correlation
    dtype: real
    default: '0'
    category: Fading
    hide: part
-   id: doppler
    label: Doppler (cycles/codeword)
    dtype: real
    default: '0'
    category: Fading
    hide: part
-   id: csi_error
    label: CSI Error Variance
    dtype: real
    default: '0'
    category: Fading
    hide: part
-   id: replay
    label: Replay File
    dtype: file_open
    category: Fading
    hide: part
-   id: replay_var
    label: Replay Variable
    dtype: string
    category: Fading
    hide: part
-   id: replay_axes
    label: Replay Axes
    dtype: string
    category: Fading
    hide: part
-   id: normalise
    label: Normalise
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    category: Fading
    hide: part

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: 2
-   id: snr_db
    domain: message
    optional: true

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

asserts:
- ${ 1 <= n_rx <= 4 }
- ${ -200 <= snr_db <= 300 }
- ${ coherence >= 1 }
- ${ seed >= 0 }
- ${ rician_k >= 0 }
- ${ abs(tx_correlation) <= 1 and abs(rx_correlation) <= 1 }
- ${ 0 <= doppler <= 0.5 }
- ${ csi_error >= 0 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.rayleigh_channel(${snr_db}, ${n_rx}, ${coherence}, ${seed},
            rician_k=${rician_k}, tx_correlation=${tx_correlation}, rx_correlation=${rx_correlation},
            doppler=${doppler}, csi_error=${csi_error},
            matrices=stbc.load_channels(${replay}, ${replay_var} or None, ${replay_axes}, ${normalise},
                keep_null=True, dtype='complex64') if ${replay} else None)
    callbacks:
    - set_snr_db(${snr_db})

cpp_templates:
    includes:
    - '#include <gnuradio/stbc/rayleigh_channel.h>'
    - '#include <gnuradio/stbc/grc.h>'
    declarations: stbc::rayleigh_channel::sptr ${id};
    make: |-
        <% from gnuradio.stbc import companion as c %>\
        this->${id} = stbc::rayleigh_channel::make(${c.cpp(snr_db)}, ${c.cpp(n_rx)},
            ${c.cpp(coherence)}, ${c.cpp(seed)}, [&] {
                stbc::fading_model model_;
                model_.rician_k = ${c.cpp(rician_k)};
                model_.tx_correlation = ${c.cpp(tx_correlation)};
                model_.rx_correlation = ${c.cpp(rx_correlation)};
                model_.doppler = ${c.cpp(doppler)};
                model_.csi_error = ${c.cpp(csi_error)};
                model_.matrices = ${c.cpp_channels(replay, replay_var, replay_axes, normalise)};
                return model_;
            }());
    callbacks:
    - |-
        <% from gnuradio.stbc import companion as c %>set_snr_db(${c.cpp(snr_db)})
    packages: [gnuradio-stbc]
    link: ['gnuradio::gnuradio-stbc']

documentation: |-
    Simulates flat fading and Gaussian noise, from two transmit antennas to one to four
    receive antennas. Feed tx0 and tx1 from an STBC Encoder. Connect each rx, and csi, to a
    decoder. csi is the channel state information: the matrix H, row by row, once for each
    codeword. See ber_live.grc.

    SNR (dB): the mean at each receive antenna, for a total input power of 1. A slider or a
    message to snr_db can change it. The first sample at a new SNR gets a mark, from which the
    counters can count.

    Receive Antennas: from 1 to 4.

    Coherence (codewords): how long one fade lasts.

    Seed: 0 draws a fresh one. Two channels with the same other seed give the same fades and
    noise.

    The Fading tab departs from independent Rayleigh fading. Rician K (ratio) is the power of
    a line of sight over the scattered power. Transmit Correlation and Receive Correlation are
    between neighbouring antennas, from -1 to 1. Doppler (cycles/codeword) makes the fades
    change smoothly. CSI Error Variance adds noise to what the decoder is told of H.

    Replay File: measured matrices in a .npy, .npz, .mat or CSV file, which are used in turn.
    Their shape is (..., receive antennas, 2), or MATLAB's (receive antennas, 2, ...). If a
    message asks for --channel-var or --channel-axes, give its answer as Replay Variable or
    Replay Axes. Normalise scales them together to a mean power of 1, so that the SNR keeps its
    meaning.

file_format: 1
