#pragma once

#include <list>
#include <string>
#include <vector>

#include "verify/probe.h"

namespace qddc {

/// The designs one subtle slip away from a given one, run beside it until the stimulus has told each apart.
class Rivals {
public:
    explicit Rivals(const Design& design);

    /// Feeds the next codes. `outputs` are all that the design itself has given, up to the last of them.
    void feed(const Signal& codes, const Signal& outputs);

    /// Whether these next codes, for which the design gives `outputs`, would tell another rival apart.
    bool would_tell(const Signal& codes, const Signal& outputs) const;

    std::size_t total() const { return total_; }
    std::size_t remaining() const { return remaining_.size(); }
    std::vector<std::string> remaining_names() const;

private:
    struct Rival {
        Rival(std::string name, Design design)
            : name(std::move(name)), design(std::move(design)), probe(this->design) {}

        std::string name;
        Design design;
        Probe probe;
        std::size_t outputs = 0;
    };

    std::list<Rival> remaining_;
    std::size_t total_ = 0;
};

}  // namespace qddc
