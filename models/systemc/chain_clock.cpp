#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "systemc/chain_clock.h"

namespace qddc {

void ChainClock::start(std::function<bool()> finished) {
    finished_ = std::move(finished);
    sc_core::sc_spawn_options method;
    method.spawn_method();
    method.set_sensitivity(&next_edge_);
    sc_core::sc_spawn([this] { tick(); }, "Tick", &method);
}

void ChainClock::tick() {
    const bool rises = edges_ % 2 == 0;
    if (rises && finished_()) return;
    is_public_ ? write(rises) : rise_.notify();
    edges_ += is_public_ ? 1 : 2;
    next_edge_.notify(half_cycles_.time_of(edges_) - sc_core::sc_time_stamp());
}

}  // namespace qddc
