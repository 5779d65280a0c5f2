// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_stbc_EXPORTS
#define STBC_API __GR_ATTR_EXPORT
#else
#define STBC_API __GR_ATTR_IMPORT
#endif
