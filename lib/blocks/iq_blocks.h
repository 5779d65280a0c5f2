// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/iq_file.h"
#include <gnuradio/block.h>

// The blocks inside stbc.link.Recordings. They are exported for the Python module alone.
namespace gr::stbc {

//! The scheduler would only log an exception, so these keep their first for the caller.
class STBC_API iq_block : virtual public gr::block
{
public:
    //! The errno of a failed read or write, and the index of its file.
    virtual std::optional<std::pair<int, size_t>> failure() const = 0;
};

class STBC_API iq_source : virtual public iq_block
{
public:
    /*!
     * \param files what to read
     * \param gaps the samples, in rising order, before which some are missing. Each is
     * tagged rx_time, as a USRP's overflow is.
     * \param padding zeros to add at the end, for a filter that follows
     */
    static std::shared_ptr<iq_source>
    make(std::vector<io::iq_file> files, std::vector<uint64_t> gaps, size_t padding);

    //! Whether the files ended unevenly. Ask once the flowgraph has ended.
    virtual bool has_leftovers() const = 0;
};

class STBC_API iq_sink : virtual public iq_block
{
public:
    static std::shared_ptr<iq_sink> make(const std::vector<io::iq_file>& files);

    //! Samples that were too large for an integer type, over all antennas.
    virtual uint64_t clipped() const = 0;
};

} // namespace gr::stbc
