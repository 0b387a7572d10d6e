#include <fmt/core.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "command/stream_arguments.h"
#include "design/warnings.h"
#include "serve/protocols.h"
#include "subcommands.h"
#include "text/quantity.h"
#include "text/text_file.h"

namespace qddc {
namespace {

class Serve final : public Command {
    Usage usage() override {
        std::vector<Argument> arguments = streams_.among(
            {design_.design(),
             design_.set(),
             {"--protocol", "iio|rtl_tcp", "what clients speak: libiio 0.x, or rtl_tcp", &protocol_, true},
             {"--listen", "HOST:PORT", "by default 127.0.0.1 and the protocol's usual port; port 0 takes a free one",
              &address_}},
            {{"--centre", "F", "the radio frequency at the input's DC; by default the file's own, or 0", &centre_},
             {"--loop", "", "repeat the input without end", &loops_},
             {"--real-time", "", "give samples no sooner than the ADC would take them", &keeps_real_time_}});
        const auto is_for_output = [](const Argument& argument) { return argument.name.rfind("--output", 0) == 0; };
        arguments.erase(std::remove_if(arguments.begin(), arguments.end(), is_for_output), arguments.end());
        return {"serve",
                "Be the receiver to host software, over the network",
                arguments,
                {"qddc serve receiver.toml --protocol iio",
                 "qddc serve ism.toml --protocol rtl_tcp --input sensor.cu8 --centre 433.92MHz --loop --real-time"}};
    }

    std::optional<double> centre_hz() const {
        try {
            if (centre_.empty()) return std::nullopt;
            const double hz = parse_quantity(centre_, Unit::hertz);
            if (std::abs(hz) <= 1e13) return hz;
            throw Error(centre_ + " is out of range; give up to 1e13 Hz");
        } catch (const Error& error) {
            throw Error(std::string("--centre: ") + error.what());
        }
    }

    void check_input() const {
        std::error_code unknown;
        if (streams_.input == "-" || std::filesystem::is_other(streams_.input, unknown)) {
            throw Error(
                fmt::format("--input: each client starts at the first sample, and {} cannot be read again; "
                            "save it to a file",
                            excerpt(streams_.input)));
        }
    }

    /// They are printed at once, since a server's end may never come.
    static void warn(const ServedReceiver& receiver, bool is_iio, Outcome& outcome) {
        std::vector<Warning> warnings = design_warnings(receiver.design);
        for (const Warning& warning : receiver.open_source()->warnings()) warnings.push_back(warning);
        if (!is_iio && receiver.design.output.streams > 1)
            warnings.push_back({"one-stream", "rtl_tcp carries only stream 0; use --protocol iio for all"});
        if (outcome.json_wanted) outcome.warnings = warnings;
        for (const auto& [code, message] : warnings) tell_user(fmt::format("warning ({}): {}", code, message));
    }

    void run(Outcome& outcome) override {
        const Design design = design_.load();
        const bool is_iio = folded(protocol_) == "iio";
        if (!is_iio && folded(protocol_) != "rtl_tcp")
            throw Error("--protocol: " + excerpt(protocol_) + " is not known; use iio or rtl_tcp");
        check_input();
        ServedReceiver receiver(
            design, [&] { return streams_.open_source(design); }, centre_hz());
        receiver.loops = loops_;
        receiver.keeps_real_time = keeps_real_time_;

        const Listener listener(address_, is_iio ? iio_port : rtl_tcp_port);
        const std::uint64_t clients = listener.serve(is_iio ? iio_protocol(receiver) : rtl_tcp_protocol(receiver),
                                                     [&] { warn(receiver, is_iio, outcome); });
        outcome.json = {{"connections", clients}};
        outcome.text = fmt::format("served {} connection(s)\n", clients);
    }

    DesignArguments design_;
    StreamArguments streams_;
    std::string protocol_;
    std::string address_;
    std::string centre_;
    bool loops_ = false;
    bool keeps_real_time_ = false;
};

const Registered<Serve> serve_entry(80);

}  // namespace
}  // namespace qddc
