#pragma once

#include <qddc/design.h>

#include <map>
#include <string>
#include <vector>

#include "stage/stage.h"
#include "text/field.h"

// Changes while running: `[[changes]]`, and the same keys given at run time.

namespace qddc {

inline constexpr std::size_t max_changes = 65536;

/// Reads `[[changes]]` into the ADC and the stages of a design whose widths are all settled.
void read_changes(const Field& list, Design& design);

/// What setting one of a block's keys does. The text is as after --set. Throws an Error that starts with `asker`.
std::vector<Turn> turns_for(const Stages& stages, const std::string& key, const std::string& value,
                            const std::string& asker);

/// Why a stage with these knobs cannot follow `turn`, and the mend; "" if it can.
std::string objection_to(const Turn& turn, const Stage& stage, const Knobs& knobs);

/// The designed turns of stages `first` up to but not including `last`, in the order of their samples.
std::vector<Turn> designed_turns(const Stages& stages, std::size_t first, std::size_t last);

/// Whether the design has `[[changes]]`.
bool has_changes(const Design& design);

/// Where the knobs of a running chain stand.
class KnobPanel {
public:
    explicit KnobPanel(Stages stages) : stages_(std::move(stages)) {}

    /// One for each stream of the stage.
    const std::vector<Knobs>& knobs(std::size_t stage) { return of(stage); }

    /// Calls adopt(stream, knobs) for each stream that the turn concerns.
    template <class Adopt>
    void turn(const Turn& turn, Adopt adopt) {
        std::vector<Knobs>& streams = of(turn.stage);
        for (std::size_t stream = 0; stream < streams.size(); ++stream) {
            if (turn.stream != Turn::all_streams && static_cast<std::size_t>(turn.stream) != stream) continue;
            turn.apply(streams[stream]);
            adopt(stream, streams[stream]);
        }
    }

    /// Puts every knob back as designed, and calls adopt(stage, stream, knobs) where one may have moved.
    template <class Adopt>
    void reset(Adopt adopt) {
        for (auto& [stage, streams] : touched_) {
            streams = designed(stage);
            for (std::size_t stream = 0; stream < streams.size(); ++stream) adopt(stage, stream, streams[stream]);
        }
        touched_.clear();
    }

private:
    std::vector<Knobs>& of(std::size_t stage);
    std::vector<Knobs> designed(std::size_t stage) const;

    Stages stages_;
    std::map<std::size_t, std::vector<Knobs>> touched_;
};

}  // namespace qddc
