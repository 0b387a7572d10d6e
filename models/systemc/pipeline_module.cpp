#include "systemc/pipeline_core.h"

namespace qddc {

PipelineModule::PipelineModule(const sc_core::sc_module_name& name) : sc_module(name) {}

PipelineModule::~PipelineModule() = default;

void PipelineModule::start(std::unique_ptr<Core> core) {
    core_ = std::move(core);
    using SC_CURRENT_USER_MODULE [[maybe_unused]] = PipelineModule;  // for SystemC before 3.0
    SC_METHOD(on_edge);
    sensitive << clock.pos();
    dont_initialize();
}

void PipelineModule::on_edge() {
    core_->valid = false;
    core_->stalled = core_->clock();
    if (core_->stalled) ++core_->stall_cycles;
}

std::uint64_t PipelineModule::stall_cycles() const {
    return core_->stall_cycles;
}

std::uint64_t PipelineModule::dropped() const {
    return core_->dropped;
}

bool PipelineModule::idle() const {
    return core_->pipeline.in_flight.empty() && !core_->has_more();
}

Overflows PipelineModule::overflows() const {
    return core_->overflows;
}

void PipelineModule::trace(sc_core::sc_trace_file* file) const {
    const std::string prefix = std::string(name()) + '.';
    const int bits = core_->format.bits + (core_->format.is_signed ? 0 : 1);
    sc_core::sc_trace(file, core_->data.i, prefix + "i", bits);
    if (core_->format.complex) sc_core::sc_trace(file, core_->data.q, prefix + "q", bits);
    sc_core::sc_trace(file, core_->valid, prefix + "valid");
    sc_core::sc_trace(file, core_->stalled, prefix + "stall");
    if (core_->phase != nullptr) sc_core::sc_trace(file, *core_->phase, prefix + "phase", core_->phase_bits);
}

}  // namespace qddc
