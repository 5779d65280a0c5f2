// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/adaptation/link_adaptation.h"
#include <algorithm>

namespace gr::stbc::link {
namespace {

constexpr double most_loss = 0.1;
//! Echoes beyond the prefix and fast motion add noise that the training does not show.
//! This much more is only the error of two estimates, which the loss model allows for
//! already.
constexpr double usual_excess = 1.3;
//! What the commands send. It stands in while only idle frames have been heard.
constexpr size_t usual_bytes = 1500;

// One constellation of each size. Under LDPC the other full-rate codes are within a few
// tenths of a dB of `rgy`, and no quicker to decode. The first is the most robust, and of
// two that do equally well the earlier is chosen.
constexpr std::pair<const char*, const char*> schemes[] = {
    { "alamouti", "bpsk" },   { "alamouti", "qam4" },   { "alamouti", "qam8" },
    { "alamouti", "qam16" },  { "alamouti", "apsk32" }, { "alamouti", "qam64" },
    { "alamouti", "qam256" }, { "rgy", "qam4" },        { "rgy", "qam8" },
    { "rgy", "qam16" },       { "rgy", "grid-apsk32" }, { "rgy", "qam64" },
    { "rgy", "qam256" },      { "vblast", "qam4" },     { "vblast", "qam8" },
    { "vblast", "qam16" },    { "vblast", "apsk32" },   { "vblast", "qam64" },
    { "vblast", "qam256" },
};

//! An uncoded frame has one channel estimate, so it needs a channel that stays as it is.
//! Only sizes are compared, since phases and timing differ from frame to frame.
bool is_still(const heard_channels& latest)
{
    double change = 0, count = 0;
    for (size_t i = 1; i < latest.size(); i++)
        for (Index rx = 0; rx < latest[i]->antennas(); rx++) {
            const auto sizes = [&](size_t frame) {
                return of_antenna(latest[frame]->gains, rx).abs2().sqrt().eval();
            };
            const float now = latest[i]->weight[rx], before = latest[i - 1]->weight[rx];
            if (now > 0 && before > 0) {
                change += (sizes(i) - sizes(i - 1) * (now / before)).square().sum();
                count += 2 * static_cast<double>(latest[i]->gains.rows());
            }
        }
    // Noise has variance 1, and leaves 0.5 here if the gains cannot be smoothed at all.
    return change < 0.6 * count;
}

//! It also needs noise that is white and as its training shows it, since distortion and
//! interference have peaks that would spoil it.
bool is_plain(const heard_channels& latest)
{
    const auto odd = std::count_if(latest.begin(), latest.end(), [](const auto& frame) {
        return frame->coloured || frame->excess_noise > 1.5 * usual_excess;
    });
    return 4 * static_cast<size_t>(odd) <= latest.size();
}

size_t longest_payload(const heard_channels& frames)
{
    size_t bytes = 0;
    for (const auto& frame : frames)
        bytes = std::max(bytes, frame->header.length);
    return bytes > 0 ? bytes : usual_bytes;
}

} // namespace

link_adaptation::link_adaptation(const waveform& form, int passes)
    : d_format(form), d_passes(passes)
{
    for (const auto& [name, points] : schemes)
        d_models.emplace_back(code(name, constellation(points)));
}

link_adaptation::option
link_adaptation::option_for(size_t model, fec_choice fec, size_t bytes) const
{
    const frame_shape shape =
        d_format.shape(d_format.header(frame_kind::data, bytes, fec),
                       d_models[model].scheme().bits_per_codeword());
    return { model,
             fec,
             shape,
             static_cast<double>(8 * bytes) /
                 static_cast<double>(shape.length * d_format.oversample()) };
}

//! The one that carries most comes first.
std::vector<link_adaptation::option> link_adaptation::options(size_t bytes,
                                                              bool uncoded_too) const
{
    std::vector<option> found;
    for (size_t model = 0; model < std::size(schemes); model++) {
        for (unsigned rate = 0; rate < code_rates.size(); rate++)
            found.push_back(option_for(model, rate, bytes));
        if (uncoded_too)
            found.push_back(option_for(model, std::nullopt, bytes));
    }
    std::stable_sort(found.begin(), found.end(), [](const option& a, const option& b) {
        return a.bits_per_sample > b.bits_per_sample;
    });
    return found;
}

//! The weakest comes first, so that a scheme that will not do is soon found out.
std::vector<link_adaptation::trial>
link_adaptation::trials(const heard_channels& channels,
                        const Eigen::ArrayXf& subcarrier_noise,
                        int margin_db) const
{
    std::vector<trial> found;
    for (const auto& heard : channels) {
        trial& t = found.emplace_back(trial{ heard->number, {}, {}, {}, {} });
        const double snr = heard->whitened.abs2().rowwise().sum().mean() / 2;
        const auto extra_noise = static_cast<float>(
            std::max({ 1.0, heard->excess_noise / usual_excess, noise_floor * snr }) *
            std::pow(10, margin_db / 10.0));
        const grid whitened = heard->whitened.colwise() *
                              (extra_noise * subcarrier_noise).rsqrt().cast<gr_complex>();
        t.channel = whitened(d_format.data_rows(), Eigen::indexing::all);
        t.capacity = loss_model::capacity(t.channel);
        t.information.assign(d_models.size(), { NAN, NAN });
        t.seconds.assign(d_models.size(), NAN);
    }
    std::stable_sort(found.begin(), found.end(), [](const trial& a, const trial& b) {
        return a.capacity.two_streams < b.capacity.two_streams;
    });
    return found;
}

// Priors are slow to try. So they are tried only where they could matter, and then on one
// trial for several that are about as strong.
double
link_adaptation::coded_loss(const option& o, std::vector<trial>& trials, size_t which)
{
    constexpr double negligible = 1e-3;
    constexpr size_t alike = 8;
    const auto information = [&](trial& t, bool with_priors) {
        double& known = t.information[o.model][with_priors ? 1 : 0];
        if (std::isnan(known))
            known = d_models[o.model].information(t.channel, t.number, with_priors);
        return known;
    };
    const double first = information(trials[which], false);
    const auto loss_with = [&](double gain) {
        return loss_model::coded_loss(first + loss_model::worth_of_priors(gain, d_passes),
                                      o.shape.blocks);
    };
    if (loss_with(0) - loss_with(loss_model::most_from_priors) < negligible)
        return loss_with(0);
    trial& tried = trials[std::min(which - which % alike + alike / 2, trials.size() - 1)];
    return loss_with(information(tried, true) - information(tried, false));
}

//! The mean over the trials, or as soon as it must pass `limit`, something over that.
double link_adaptation::loss(const option& o,
                             std::vector<trial>& trials,
                             size_t bytes,
                             double limit)
{
    loss_model& model = d_models[o.model];
    const auto count = static_cast<double>(trials.size());
    const auto least_loss = [&](const trial& t) {
        const double most = model.most_information(t.capacity);
        return o.fec      ? loss_model::coded_loss(most, o.shape.blocks)
               : most < 1 ? 1.0
                          : 0.0;
    };
    double bound = 0, sum = 0;
    for (const trial& t : trials)
        bound += least_loss(t);
    if (bound > limit * count)
        return bound / count;
    // A channel that is no worse than one that loses nothing need not be tried. The
    // margin is wide, since capacity hides how a channel varies across the band.
    constexpr double nothing = 1e-9;
    std::vector<loss_model::capacities> enough;
    for (size_t i = 0; i < trials.size() && sum <= limit * count; i++) {
        const trial& t = trials[i];
        if (std::any_of(enough.begin(), enough.end(), [&](const auto& known) {
                return model.does_as_well(t.capacity, known);
            }))
            continue;
        const double lost = o.fec ? coded_loss(o, trials, i)
                                  : model.uncoded_loss(t.channel, t.number, 8 * bytes);
        if (lost < nothing)
            enough.push_back(t.capacity);
        sum += lost;
    }
    return sum / count;
}

bool link_adaptation::is_in_time(const option& o, trial& usual, double seconds_per_sample)
{
    // The rest is for the demodulator, the LDPC decoder and further passes.
    constexpr double for_detection = 1.0 / 3;
    loss_model& model = d_models[o.model];
    // Nothing is quicker than Alamouti's code.
    if (std::isinf(seconds_per_sample) || model.scheme().symbols_per_codeword() <= 2)
        return true;
    double& seconds = usual.seconds[o.model];
    if (std::isnan(seconds))
        seconds = model.most_information(usual.capacity) > 0
                      ? model.seconds_per_codeword(usual.channel)
                      : INFINITY;
    const auto codewords = static_cast<double>(o.shape.blocks.sent) /
                           static_cast<double>(model.scheme().bits_per_codeword());
    return codewords * seconds <=
           for_detection * seconds_per_sample *
               static_cast<double>(o.shape.length * d_format.oversample());
}

//! Empty for a code that is never advised, since its detector may be slow.
std::optional<size_t> link_adaptation::model_of(uint32_t scheme)
{
    const code* named = d_named.find(scheme);
    const auto same_code = [&](const loss_model& m) {
        return m.scheme().name() == named->name();
    };
    if (named == nullptr || std::none_of(d_models.begin(), d_models.end(), same_code))
        return std::nullopt;
    for (size_t i = 0; i < d_models.size(); i++)
        if (same_code(d_models[i]) &&
            d_models[i].scheme().constellation().name() == named->constellation().name())
            return i;
    d_models.emplace_back(*named);
    return d_models.size() - 1;
}

//! How much weaker the channels of one scheme's frames must be made, for the model to
//! lose as many as failed.
int link_adaptation::unexplained_db(const heard_channels& frames,
                                    const Eigen::ArrayXf& subcarrier_noise)
{
    // Past this, a sturdier scheme is unlikely to be the cure.
    constexpr int greatest = 20;
    // A count of failures may exceed the model's by this many deviations, by chance.
    constexpr double by_chance = 1.5;
    const auto count = static_cast<double>(frames.size());
    const auto failed = static_cast<double>(std::count_if(
        frames.begin(), frames.end(), [](const auto& frame) { return frame->failed; }));
    const frame_header& header = frames.front()->header;
    const auto model =
        failed > most_loss * count ? model_of(header.scheme) : std::nullopt;
    if (!model)
        return 0;
    const size_t bytes = longest_payload(frames);
    const option sent = option_for(*model, header.fec(), bytes);
    const heard_channels sample = thinned(frames, channel_log::one_fade);
    for (int db = 0; db < greatest; db++) {
        std::vector<trial> weaker = trials(sample, subcarrier_noise, db);
        if (count * loss(sent, weaker, bytes, 1) >=
            failed - by_chance * std::sqrt(failed))
            return db;
    }
    return greatest;
}

// Training misses short bursts, fast motion and distortion, but the CRC does not.
link_adaptation::margins link_adaptation::margins_for(const evidence& heard)
{
    std::map<std::pair<uint32_t, fec_choice>, heard_channels> by_scheme;
    for (const auto& frame : heard.outcomes)
        if (frame->header.kind != frame_kind::idle)
            by_scheme[{ frame->header.scheme, frame->header.fec() }].push_back(frame);
    margins found;
    for (const auto& [scheme, frames] : by_scheme) {
        int& margin = scheme.second ? found.coded_db : found.uncoded_db;
        margin = std::max(margin, unexplained_db(frames, heard.subcarrier_noise));
    }
    return found;
}

std::optional<link_advice> link_adaptation::advise(const evidence& heard)
{
    if (heard.channels.empty())
        return std::nullopt;
    const size_t bytes = longest_payload(heard.channels);
    const heard_channels channels = thinned(heard.channels, channel_log::usual_capacity);
    const margins margin = margins_for(heard);
    const std::vector<option> choices =
        options(bytes,
                is_still(heard.latest) && is_plain(heard.latest) &&
                    margin.coded_db == 0 && margin.uncoded_db == 0);

    const option sturdiest = option_for(0, 0U, bytes);
    double headers_lost = 0;
    for (const trial& t : trials(channels, heard.subcarrier_noise, 0))
        headers_lost +=
            loss_model::header_loss(t.capacity, sturdiest.shape.header_copies) /
            static_cast<double>(channels.size());
    std::vector<trial> all = trials(channels, heard.subcarrier_noise, margin.coded_db);
    // Where headers alone lose too many, no scheme helps, so it should just add little.
    const double limit = std::max(most_loss - headers_lost, most_loss / 5);

    const auto advice = [&](const option& o, double payloads_lost) {
        const code& c = d_models[o.model].scheme();
        const double lost = headers_lost + (1 - headers_lost) * payloads_lost;
        return link_advice{ c.name(),
                            c.constellation().name(),
                            fec_name(o.fec),
                            o.bits_per_sample * (1 - lost),
                            lost };
    };
    // Short frames are as long in many schemes. Beyond this, none is any safer.
    constexpr double safe = 1e-12;
    std::optional<link_advice> best;
    for (const option& o : choices) {
        if (best &&
            o.bits_per_sample * (1 - headers_lost) * (1 - safe) < best->bits_per_sample)
            break;
        if (!is_in_time(o, all[all.size() / 2], heard.seconds_per_sample))
            continue;
        const double lost = loss(o, all, bytes, limit);
        const link_advice next = advice(o, lost);
        if (lost < limit &&
            (!best || std::pair(next.bits_per_sample, -next.frame_loss) >
                          std::pair(best->bits_per_sample, -best->frame_loss)))
            best = next;
    }
    if (best)
        return best;
    return advice(sturdiest, loss(sturdiest, all, bytes, 1));
}

} // namespace gr::stbc::link
