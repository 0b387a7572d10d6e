#pragma once

#include <systemc>

#if !defined(SC_VERSION_MAJOR) || SC_VERSION_MAJOR * 10000 + SC_VERSION_MINOR * 100 + SC_VERSION_PATCH < 20303
#error "qddc needs SystemC 2.3.3 or later"
#endif
