// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_log.h"
#include <utility>

namespace gr::stbc::link {
namespace {

//! Idle frames come thick and say little, so one in this many is kept.
constexpr size_t idle_stride = 32;

void set_errors(frame_record& record, const pattern_errors& errors)
{
    record.bits = errors.bits;
    record.bit_errors = errors.errors;
    record.codewords = errors.codewords;
    record.codeword_errors = errors.codeword_errors;
    record.blocks = errors.blocks;
    record.block_errors = errors.block_errors;
}

// An FFT of N bins gives each N times the power of white noise, and all together N^2
// times that of a signal.
void set_channel(frame_record& record, const channel_report& report, double bins)
{
    const auto tones = static_cast<double>(report.gains.rows());
    grid gains = report.gains;
    for (Index rx = 0; rx < report.antennas(); rx++) {
        const double unit = report.weight[rx] > 0 ? 1 / (report.weight[rx] * bins) : 0;
        record.signal.push_back(report.signal[rx] * tones * unit * unit);
        record.noise.push_back(bins * unit * unit);
        of_antenna(gains, rx) *= static_cast<float>(std::sqrt(tones) * unit);
    }
    gains.transposeInPlace();
    record.channel.assign(gains.data(), gains.data() + gains.size());
}

} // namespace

void frame_log::add(const demodulated_frame& frame,
                    const decoded_frame& result,
                    const sequence_tracker::verdict& verdict)
{
    using outcome = sequence_tracker::outcome;
    constexpr std::array outcomes{ "lost", "bad", "ok" };
    if (d_holding && verdict.cut_earlier) {
        d_records.back().outcome = "lost";
        d_records.back().after_gap = true;
        d_records.back().evm_squared = 0;
        set_errors(d_records.back(), {});
    }
    d_holding = verdict.result == outcome::bad;
    const frame_header& header = frame.header;
    d_idle_run = header.kind == frame_kind::idle ? d_idle_run + 1 : 0;
    if (d_idle_run > 1 && d_idle_run % idle_stride != 0 && verdict.skipped == 0)
        return;

    frame_record& record = d_records.emplace_back();
    record.sequence = header.sequence;
    record.kind = kind_name(header.kind);
    record.outcome = outcomes.at(static_cast<size_t>(verdict.result));
    record.start = frame.start;
    record.length = frame.length;
    record.lost_before = verdict.skipped;
    const bool marked = d_gap && frame.start >= *d_gap;
    record.after_gap = verdict.dropped || frame.cut || marked;
    if (marked)
        d_gap.reset();
    record.scheme_id = header.scheme;
    record.fec = fec_name(header.fec());
    if (frame.code) {
        record.code = frame.code->name();
        record.constellation = frame.code->constellation().name();
    }
    if (verdict.result != outcome::lost) {
        set_errors(record, result.errors);
        record.evm_squared = result.evm_squared;
    }
    record.carrier_offset = frame.report.carrier_offset;
    record.condition_db = frame.report.condition_db;
    set_channel(record, frame.report, d_bins);
}

std::vector<frame_record> frame_log::take()
{
    std::vector<frame_record> taken = std::exchange(d_records, {});
    if (d_holding) {
        d_records.push_back(std::move(taken.back()));
        taken.pop_back();
    }
    return taken;
}

} // namespace gr::stbc::link
