#include <qddc/modules.h>

#include "timing/arrivals.h"
#include "timing/consumer.h"

namespace qddc {

struct SinkModule::State {
    DesignedSink readiness;
    TokenHandler handler;
    Token token{};
    std::uint64_t cycle = 0;
    std::uint64_t ready_word = 0;
};

SinkModule::SinkModule(const sc_core::sc_module_name& name, const Design& design, TokenHandler handler)
    : sc_module(name), state_(new State{{design.sink, design.stimulus.seed}, std::move(handler)}) {
    using SC_CURRENT_USER_MODULE [[maybe_unused]] = SinkModule;  // for SystemC before 3.0
    SC_METHOD(on_edge);
    sensitive << clock.pos();
    dont_initialize();
}

SinkModule::~SinkModule() = default;

void SinkModule::on_edge() {
    State& sink = *state_;
    sink.ready_word = sink.cycle++ % word_cycles == 0 ? sink.readiness.next_word() : sink.ready_word >> 1;
    if ((sink.ready_word & 1) != 0 && in.nb_read(sink.token) && sink.handler) sink.handler(sink.token);
}

}  // namespace qddc
