# SPDX-License-Identifier: GPL-3.0-or-later
# The library's sources by layer. Each layer uses only those before it.
# The slowest to compile come first, so that they start first.
set(STBC_KERNEL_SOURCES
    kernels/hard_search.cc
    kernels/block_products.cc
    kernels/clipped_search.cc
    kernels/soft_search.cc
    kernels/extrinsic_search.cc
    kernels/linear_search.cc
    kernels/ldpc.cc
    kernels/whiten.cc
    kernels/random.cc
    kernels/columns.cc
    kernels/fir.cc
    kernels/dispatch.cc)

set(STBC_CORE_SOURCES
    core/amplifier/amplified_encoder.cc
    core/amplifier/amplifier_model.cc
    core/amplifier/amplifier_stage.cc
    core/amplifier/pulse_shaper.cc
    core/bicm/bicm_codec.cc
    core/bicm/bicm_stream.cc
    core/channel/delay_profile.cc
    core/channel/fade_sampler.cc
    core/channel/fade_source.cc
    core/channel/flat_channel.cc
    core/channel/interferer.cc
    core/channel/jakes_process.cc
    core/channel/radio_simulator.cc
    core/channel/random_sequence.cc
    core/codes/code.cc
    core/codes/code_table.cc
    core/codes/codeword_encoder.cc
    core/codes/constellation.cc
    core/codes/constellation_table.cc
    core/codes/geometry.cc
    core/codes/linear_code.cc
    core/design/coding_gain.cc
    core/design/determinant_set.cc
    core/design/grid.cc
    core/design/labels.cc
    core/design/optimiser.cc
    core/design/peak_power.cc
    core/detect/clipped_detector.cc
    core/detect/decoding_calls.cc
    core/detect/detector.cc
    core/detect/linear_detector.cc
    core/detect/ml_detector.cc
    core/detect/noise_estimate.cc
    core/detect/real_channel.cc
    core/detect/search_plan.cc
    core/detect/sphere_decoder.cc
    core/detect/whitening.cc
    core/fec/block_decoder.cc
    core/fec/interleaver.cc
    core/fec/ldpc.cc
    core/fec/ldpc_table.cc
    core/simulate/blocked_sum.cc
    core/simulate/coded_simulation.cc
    core/simulate/error_tally.cc
    core/simulate/prbs.cc
    core/simulate/simulation.cc
    core/simulate/stream_tally.cc
    core/simulate/sweep_channel.cc
    core/util/names.cc
    core/util/ordered_pool.cc
    core/util/raised_cosine.cc
    core/util/worker_pool.cc)

set(STBC_LINK_SOURCES
    link/adaptation/channel_log.cc
    link/adaptation/link_adaptation.cc
    link/adaptation/loss_model.cc
    link/channel_report.cc
    link/frame_decoder.cc
    link/frame_format.cc
    link/frame_log.cc
    link/frame_receiver.cc
    link/frame_sample.cc
    link/frame_scanner.cc
    link/frame_shaper.cc
    link/frame_writer.cc
    link/framing/frame_header.cc
    link/framing/header_decoder.cc
    link/framing/header_vetter.cc
    link/framing/payload.cc
    link/framing/schemes.cc
    link/framing/sequence_tracker.cc
    link/interference/noise_fit.cc
    link/interference/noise_profile.cc
    link/interference/spatial_whitener.cc
    link/interference/spur_canceller.cc
    link/interference/spur_search.cc
    link/interference/spur_watch.cc
    link/ofdm/antenna_selector.cc
    link/ofdm/estimation/channel_estimator.cc
    link/ofdm/estimation/channel_interpolator.cc
    link/ofdm/estimation/coded_payload.cc
    link/ofdm/estimation/midamble_tracker.cc
    link/ofdm/estimation/pilot_smoother.cc
    link/ofdm/estimation/pilot_tracker.cc
    link/ofdm/estimation/subcarrier_smoother.cc
    link/ofdm/frame_layout.cc
    link/ofdm/header_reader.cc
    link/ofdm/ofdm_demodulator.cc
    link/ofdm/ofdm_modulator.cc
    link/ofdm/oversampling.cc
    link/ofdm/pair_reader.cc
    link/ofdm/sync/clock_tracker.cc
    link/ofdm/sync/preamble_detector.cc
    link/ofdm/sync/sample_clock.cc
    link/ofdm/sync/synchroniser.cc
    link/sample_buffer.cc
    link/single_carrier/channel_tracker.cc
    link/single_carrier/echo_watch.cc
    link/single_carrier/head_reader.cc
    link/single_carrier/layout.cc
    link/single_carrier/matched_filter.cc
    link/single_carrier/noise_meter.cc
    link/single_carrier/payload_reader.cc
    link/single_carrier/repeat_detector.cc
    link/single_carrier/skew_feedback.cc
    link/single_carrier/sounding.cc
    link/single_carrier/symbol_demodulator.cc
    link/single_carrier/symbol_modulator.cc
    link/single_carrier/synchroniser.cc
    link/single_carrier/timing_tracker.cc
    link/stream/stream_reader.cc
    link/stream/stream_writer.cc
    link/waveform.cc
    link/wiener_interpolator.cc)

set(STBC_IO_SOURCES
    io/iq_reader.cc
    io/iq_writer.cc
    io/sample_format.cc)

set(STBC_BLOCK_SOURCES
    blocks/amplifier.cc
    blocks/ber_meter.cc
    blocks/ber_sink.cc
    blocks/codeword_block.cc
    blocks/counting_sink.cc
    blocks/decoder_block.cc
    blocks/decoders.cc
    blocks/demodulator.cc
    blocks/digital_conversion.cc
    blocks/encoder.cc
    blocks/finishing_sink.cc
    blocks/iq_blocks.cc
    blocks/iterative_decoder.cc
    blocks/label_packers.cc
    blocks/ldpc_coders.cc
    blocks/link_messages.cc
    blocks/link_rx.cc
    blocks/link_tx.cc
    blocks/mapper.cc
    blocks/marks.cc
    blocks/messages.cc
    blocks/modulator.cc
    blocks/prbs_blocks.cc
    blocks/radio_channel.cc
    blocks/rayleigh_channel.cc
    blocks/reference_queue.cc
    blocks/scheme_tags.cc
    blocks/switching.cc)

# The radio's library adds each driver that the system has.
set(STBC_RADIO_SOURCES
    radio/b2xx.cc
    radio/device.cc
    radio/driver.cc)

# Other projects include this too, so the paths are made whole. In a unity build each layer is
# one file, but for the kernels, each of which includes itself once for each back end.
foreach(layer KERNEL CORE LINK IO BLOCK RADIO)
    list(TRANSFORM STBC_${layer}_SOURCES PREPEND ${CMAKE_CURRENT_LIST_DIR}/)
    if(NOT layer STREQUAL KERNEL)
        set_source_files_properties(${STBC_${layer}_SOURCES} PROPERTIES UNITY_GROUP ${layer})
    endif()
endforeach()

# Without it, a 32-bit system cannot reach past 2 GiB in a file.
add_compile_definitions(_FILE_OFFSET_BITS=64)

# Highway 1.0 marks its NEON functions as needing the crypto extension, and GCC will not inline
# them into an implicit constructor that is not so marked. No crypto instruction is ever used.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
    set_source_files_properties(${STBC_KERNEL_SOURCES} PROPERTIES
                                COMPILE_OPTIONS -march=armv8-a+crypto)
endif()
