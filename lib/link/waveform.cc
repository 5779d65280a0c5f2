// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/util/names.h"
#include "link/ofdm/frame_layout.h"
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc {
namespace {

constexpr struct {
    const char *name, *alias;
} waveform_table[] = { { "ofdm", nullptr }, { "single-carrier", nullptr } };

} // namespace

waveform::waveform(const std::string& name,
                   std::optional<int> oversample,
                   int fft_len,
                   double rolloff)
    : d_name(find_named(waveform_table, "waveform", name).name),
      d_oversample(oversample.value_or(is_ofdm() ? 1 : 2)),
      d_fft_len(fft_len),
      d_rolloff(rolloff)
{
    require_range(is_ofdm() ? "oversample" : "a single carrier's oversample",
                  d_oversample,
                  is_ofdm() ? 1 : 2,
                  max_oversample);
    require(fft_len == 64 || fft_len == 128, "fft_len must be 64 or 128, not ", fft_len);
    require_range("rolloff", rolloff, 0.1, 1);
    require(is_ofdm() || fft_len == usual_fft_len, "a single carrier has no fft_len");
    require(!is_ofdm() || rolloff == usual_rolloff, "OFDM has no rolloff");
}

std::vector<std::string> waveform::names() { return names_in(waveform_table); }

int waveform::tones() const
{
    return is_ofdm() ? 2 * link::frame_layout::edge_of(d_fft_len) : 1;
}

int waveform::bins() const { return d_oversample * (is_ofdm() ? d_fft_len : 1); }

double waveform::bandwidth() const
{
    return (is_ofdm() ? 1 : 1 + d_rolloff) / d_oversample;
}

} // namespace gr::stbc
