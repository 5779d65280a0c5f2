// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/frame_record.h>
#include <gnuradio/stbc/link_advice.h>
#include <gnuradio/stbc/link_stats.h>
#include <gnuradio/stbc/waveform.h>

namespace gr::stbc {

/*!
 * \brief Receives link_tx's frames, coded or not, on one to four antennas.
 * \ingroup blocks
 *
 * Its message ports:
 * - "pdus": each data frame that passes its CRC.
 * - "frames": a dictionary for every frame, with SNR, offsets, channel and conditioning.
 * - "stats": link_stats and the latest SNR, up to ten times a second and at the end.
 * - "advice": advice() as a dictionary, for link_tx's port "scheme". It comes with the
 *   first frame, and then with a frame every 131,072 samples, or on a radio at most eight
 *   times a second.
 * - "constellation" and "channel": PDUs for Qt sinks to draw, up to ten times a second.
 */
class STBC_API link_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_rx>; //!< A shared handle.

    //! These gain about 1 dB, and ten would gain only 0.2 dB more.
    static constexpr int default_passes = 4;

    /*!
     * \param n_rx receive antennas: 1 to 4
     * \param fft_len 64 or 128, as at the transmitter
     * \param codes any codes with your own points, r or matrices. Named ones are known.
     * \param passes the most times that a coded frame is detected, from 1 to 32. Those
     *        after the first have the LDPC decoder's priors, and are made only while a
     *        block fails.
     * \param threads that decode frames, from 1 to 64. They change no count.
     */
    static sptr make(int n_rx = 2,
                     int fft_len = 64,
                     const std::vector<code>& codes = {},
                     int passes = default_passes,
                     int threads = 1);

    //! The same for any waveform.
    static sptr make(int n_rx,
                     const waveform& form,
                     const std::vector<code>& codes = {},
                     int passes = default_passes,
                     int threads = 1);

    //! The counts so far, and the readings of the latest frame.
    virtual link_stats stats() const = 0;

    /*!
     * From now on, also keeps each payload of the port "pdus" for take_pdus(). A message
     * queue grows without limit behind a slow reader. Here the receiver waits instead,
     * once about a megabyte is kept.
     */
    virtual void keep_pdus() = 0;
    //! The payloads kept since the last call, oldest first.
    virtual std::vector<std::vector<uint8_t>> take_pdus() = 0;

    /*!
     * The scheme that would carry the most through the channels and noise of the last 32
     * frames, or with `whole_run` of all so far. Empty before the first frame. It takes
     * milliseconds, in the caller's thread. On a radio, which an rx_rate tag shows, it
     * names only what this computer can decode in time.
     */
    virtual std::optional<link_advice> advice(bool whole_run = false) const = 0;

    //! The most frames that channels() may hold, from 2 to 65,536. It starts at 256.
    virtual void keep_channels(int frames) = 0;
    /*!
     * The frames' channels as [frame][tone][rx][tx], scaled together to unit mean power.
     * Once the frames are too many it has every second one, then every fourth, and so on.
     */
    virtual std::vector<gr_complex> channels() const = 0;
    //! The tones in use: 52 or 104, or 1 for a single carrier.
    virtual size_t tones() const = 0;

    /*!
     * Clears the counts of stats(), but for `samples`. If a change of the SNR is still on
     * its way through the buffers, they start after the first frame that follows its
     * mark.
     */
    virtual void reset() = 0;

    //! With `every`, the counts restart at each mark, and not only after a reset().
    virtual void set_restart_at_marks(bool every) = 0;

    /*!
     * From now on, keeps a record of each frame for take_frames(), and of some idle
     * ones. The receiver waits once 16,384 are kept.
     */
    virtual void keep_frames() = 0;
    //! The records kept since the last call, oldest first.
    virtual std::vector<frame_record> take_frames() = 0;

    /*!
     * A frame of a large constellation can take a hundred times as long if its channel is
     * far too poor for it, as when an antenna dies. Unless `full` is set, such a frame
     * counts as bad without being decoded, and a pattern's errors in it are scaled up
     * from 16 of its codewords.
     */
    virtual void set_full_effort(bool full) = 0;
};

} // namespace gr::stbc
