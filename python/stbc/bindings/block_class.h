// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"
#include <gnuradio/block.h>

namespace gr::stbc::python {

//! A Python class for a block, with the bases that a flowgraph looks for.
template <class Block, class... Between>
using block_class =
    py::class_<Block, Between..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

} // namespace gr::stbc::python
