#include "design/release_1.h"
#include "systemc/chain_model.h"

namespace qddc {

Chain::Chain(const sc_core::sc_module_name& name, const Design& design, Source& source, Mode mode, TokenHandler handler)
    : sc_module(name),
      model_((mode == Mode::cycle ? make_cycle_model : make_block_model)(following_named_blocks(design), source,
                                                                         std::move(handler))) {}

Chain::~Chain() = default;

sc_core::sc_fifo<Token>& Chain::output() {
    return model_->output();
}

sc_core::sc_signal_in_if<bool>& Chain::clock() {
    model_->clock.make_public();
    return model_->clock;
}

bool Chain::finished() const {
    return model_->finished();
}

TimingReport Chain::timing() const {
    return model_->timing();
}

std::vector<Overflows> Chain::overflows() const {
    return model_->overflows();
}

std::string free_name(std::string name) {
    const std::string parent = sc_core::sc_get_curr_simcontext()->active_object()->name();
    while (sc_core::sc_find_object((parent + '.' + name).c_str()) != nullptr) name += '_';
    return name;
}

void Chain::trace(sc_core::sc_trace_file* file) const {
    model_->clock.make_public();
    model_->trace(file);
}

TimingReport run_to_end(Chain& chain) {
    try {
        sc_core::sc_start();
    } catch (const sc_core::sc_report& report) {
        throw Error(*report.get_msg() != '\0' ? report.get_msg() : report.get_msg_type());
    }
    if (!chain.finished()) {
        throw Error(std::string(chain.name()) + ": the simulation ended first; bind a sink that reads all of output()");
    }
    return chain.timing();
}

}  // namespace qddc
