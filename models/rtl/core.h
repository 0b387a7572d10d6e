#pragma once

#include <qddc/design.h>

#include <string>
#include <vector>

#include "stage/rate.h"

namespace qddc {

/// A port's tdata: frames of one format, the oldest lowest, with each value extended to whole bytes.
struct StreamPort {
    SampleFormat format;
    int frames = 1;

    int value_bytes() const { return ceil_ratio(format.bits, 8); }
    int frame_bytes() const { return format.values() * value_bytes(); }
    int bytes() const { return frames * frame_bytes(); }
    int bits() const { return 8 * bytes(); }
};

struct CorePort {
    const char* name;
    bool is_input;
    int bits;
};

/// A design in Verilog-2005.
struct VerilogCore {
    std::string name;  ///< Of the top module. Every other module's name starts with it.
    StreamPort input;  ///< Of the ADC's codes.
    StreamPort output;
    std::string text{};  ///< All its modules.

    std::vector<CorePort> ports() const;
};

/// Throws an Error that starts with `asker` if a core cannot have this name.
void check_core_name(const std::string& name, const std::string& asker);

/// Throws an Error that names the key, if the design has no Verilog.
VerilogCore verilog_core(const Design& design, const std::string& name);

}  // namespace qddc
