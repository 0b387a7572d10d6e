#include "stage/hardware/steps.h"

#include "stage/hardware/arithmetic.h"
#include "stage/hardware/storage.h"

namespace qddc {
namespace {

bool saturates(const OutputStep& step) {
    return step.bits > 0 && step.overflow == Overflow::saturate;
}

bool multiplies(const OutputStep& step) {
    const auto magnitude = static_cast<std::uint64_t>(step.multiply < 0 ? ~step.multiply : step.multiply - 1);
    return (magnitude & (magnitude + 1)) != 0;
}

Value fitted(Netlist& net, const Value& value, const OutputStep& step) {
    if (step.bits == 0) return value;
    return saturates(step) ? saturated(net, value, step.bits, step.is_signed)
                           : wrapped(net, value, step.bits, step.is_signed);
}

}  // namespace

SteppedRail::SteppedRail(Netlist& net, std::vector<OutputStep> steps, int time, int registers)
    : net_(net), steps_(std::move(steps)), time_(time), registers_(registers), errors_(steps_.size()) {}

Value SteppedRail::operator()(Value value) {
    int time = time_;
    int for_products = std::min(static_cast<int>(std::count_if(steps_.begin(), steps_.end(), multiplies)), registers_);
    // One register is left for the result.
    int for_sums = registers_ - for_products - 1;
    const auto cut = [&](int& registers) {
        if (registers-- > 0) value = net_.at(value, ++time);
    };
    for (std::size_t k = 0; k < steps_.size(); ++k) {
        const OutputStep& step = steps_[k];
        value = times(net_, value, step.multiply, multiplies(step) && for_products > 0);
        if (multiplies(step)) cut(for_products);
        if (value.is_zero() && step.add != 0) {
            const Value constant = Value::of(step.add);
            value = Instance(net_, Part::Role::gate, "{}")
                        .in("", constant, constant.width(), Influence::same)
                        .out("", "constant", {constant.width()});
        } else {
            value = added(net_, value, Value::of(step.add));
        }
        if (step.error_feedback) {
            value = fed_back(value, k, time);
            if (k + 1 < steps_.size()) cut(for_sums);
            continue;
        }
        value = rounded(net_, value, step.shift, step.rounding);
        const bool has_adder = step.add != 0 || (step.shift > 0 && step.rounding != Rounding::floor);
        if (has_adder && (saturates(step) || k + 1 < steps_.size())) cut(for_sums);
        value = fitted(net_, value, step);
    }
    return value;
}

Value SteppedRail::fed_back(const Value& value, std::size_t k, int time) {
    const OutputStep& step = steps_[k];
    const bool is_signed = step.rounding != Rounding::floor;
    const int error_bits = step.shift + (is_signed ? 1 : 0);
    if (errors_[k].empty()) errors_[k].push_back(net_.ahead("error", {error_bits, 0, is_signed}, time));

    Value sum = added(net_, value, errors_[k].back());
    if (saturates(step)) sum = saturated(net_, sum, step.bits + step.shift, step.is_signed);
    const Value whole = rounded(net_, sum, step.shift, step.rounding);
    const Value result = fitted(net_, whole, step);
    const Value given = (saturates(step) ? result : whole).shifted(-step.shift);
    errors_[k].push_back(wrapped(net_, is_signed ? added(net_, sum, -given, error_bits) : sum, error_bits, is_signed));
    return result;
}

void SteppedRail::keep_errors(const Flow& flow) {
    for (const ValueList& errors : errors_) {
        if (errors.empty()) continue;
        Flow there = flow;
        there.time = errors[0].time;
        keep_latest(net_, there, errors);
    }
}

void add_output_steps(Netlist& net, Flow& flow, const std::vector<OutputStep>& steps) {
    const int start = flow.time;
    for (int channel = 0; channel < flow.channels(); ++channel) {
        net.section("output", channel, flow.channels());
        SteppedRail rail(net, steps, start, net.latency() - start);
        for (Value& value : flow.rails[channel]) {
            value = rail(net.at(value, start));
            flow.time = std::max(flow.time, value.time);
        }
        rail.keep_errors(flow);
    }
}

}  // namespace qddc
