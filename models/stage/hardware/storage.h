#pragma once

#include "stage/hardware/netlist.h"

// Registers that keep something from one token for a later one: the parts of storage.v.

namespace qddc {

/// High in the advances in which `valid` is, at `time`.
Value enabled(Netlist& net, const Value& valid, int time);

/// The same for what all streams share, which changes in the last turn only.
Value enabled_once(Netlist& net, const Value& valid, int time);

/// What the value was when `enable` was last high. No reset clears it.
Value latched(Netlist& net, const Value& value, const Value& enable);

/// The value itself, or with `is_later` what it was in the last advance without.
Value held(Netlist& net, const Value& value, const Value& is_later);

/// Makes `state`, a wire from Netlist::ahead(), what `value` was `words` enables ago, or 0 if there were fewer.
void keep_words(Netlist& net, const Value& state, const Value& value, const Value& enable, std::int64_t words);

/// What the value was in the same stream, so many tokens ago.
Value earlier(Netlist& net, const Flow& flow, const Value& value, std::int64_t tokens);

/// `window` is some wires from Netlist::ahead(), and then a value for each frame of a token. Makes those wires the
/// latest values before each token, the oldest first.
void keep_latest(Netlist& net, const Flow& flow, const ValueList& window);

/// The `count` values of a rail before the token, and then the token's own.
ValueList with_recent(Netlist& net, const Flow& flow, const ValueList& rail, int count);

/// Puts `frames` zeros before the first frame, as a negative `offset` does.
void delay_frames(Netlist& net, Flow& flow, std::int64_t frames);

}  // namespace qddc
