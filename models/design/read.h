#pragma once

#include <qddc/design.h>

#include "stage/kind.h"
#include "text/field.h"

// One reader for each part of the design file. A reader that takes a Design uses only the parts before its own.

namespace qddc {

inline constexpr int design_format_version = 2;

/// The keys that may stand at the top of this file, its blocks' tables among them.
Words design_tables(const Setting& top);

/// The design that a parsed file describes.
Design read_design(const Setting& top);

/// A block's table, and the kind that it is of.
struct BlockTable {
    Field table;
    const Kind& kind;
    bool is_last_of_kind = true;
};

/// The kind of a table at the top of a file; null if it is no block's, or names no known kind.
const Kind* kind_of(const Setting& table);

/// The tables that the chain names, in order and with their keys checked. The names of other blocks go to `unused`.
std::vector<BlockTable> chain_tables(const Field& file, std::vector<std::string>& unused);

/// The lowest sample rate in the chain. Insists that no rate is too far from the others.
double lowest_rate_hz(const std::vector<BlockTable>& tables, double sample_rate_hz);

/// Appends a block to the design's stages. `stored` is its table as the design will be written out.
void read_block(const BlockTable& block, Design& design, Setting& stored);

int read_lanes(const Field& clock_table);
ClockDesign read_clock(const Field& table, const Design& design);
SinkDesign read_sink(const Field& table);
AnalysisDesign read_analysis(const Field& table, double lowest_rate_hz);
StimulusDesign read_stimulus(const Field& table, const Design& design);

}  // namespace qddc
