#pragma once

#include <string>
#include <vector>

#include "verify/tape.h"
#include "verify/waves/signal_name.h"

namespace qddc {

/// The one wire of a clock, a reset or a handshake. Throws Error for a wider signal.
Wire watch_wire(const SignalName& name, VcdReader& reader);

/// A bus in a waveform, named as DATA[,DATA...]@VALID[,READY[,KEEP]].
class WaveBus {
public:
    /// A value on the bus, which may be wider than a sample.
    struct Word {
        Sample bits;  ///< The lowest 64, with the highest one repeated above a narrower bus.
        bool is_known;
    };

    /// Throws Error if `text` is not of that form.
    WaveBus(std::string option, const std::string& text);

    void consider(const VcdVariable& variable);

    /// Finds the values of up to `lanes` frames on it. A value needs `least_bits` wires. Throws Error.
    void watch(VcdReader& reader, const SampleFormat& format, int least_bits, int lanes);

    /// The wires of each value.
    std::size_t value_bits() const { return fields_[0].size(); }

    /// The values that the present rising edge transfers. They last until the next call.
    const std::vector<Word>& transfer(const VcdReader& reader);

    /// Forgets all that notes() would say.
    void reset();

    /// What broke the rules of valid and ready.
    std::vector<std::string> notes(const VcdReader& reader) const;

private:
    struct Breach {
        std::uint64_t count = 0;
        std::uint64_t first_time = 0;

        void add(std::uint64_t time) { first_time = count++ == 0 ? time : first_time; }
    };

    /// How many values lie side by side on a lone signal of this width.
    std::size_t values_in(std::size_t width, const SampleFormat& format, int lanes) const;
    void read_offer(const VcdReader& reader);

    std::string option_;
    std::vector<SignalName> data_;
    std::vector<SignalName> control_;
    std::optional<SignalName> usual_keep_;  ///< The tkeep beside an AXI stream's tvalid.
    std::vector<Wires> fields_;
    std::size_t sample_bits_ = 0;
    Wires handshake_;  ///< Valid, and then ready if there is one.
    Wires keeps_;      ///< One for each field, or none.
    std::vector<Word> offer_;
    std::vector<Word> waiting_;
    const std::vector<Word> nothing_;
    bool is_waiting_ = false;
    bool was_known_ = false;
    Breach withdrawn_;
    Breach changed_;
    Breach unknown_;
};

}  // namespace qddc
