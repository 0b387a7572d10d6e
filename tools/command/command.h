#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace qddc {

using Json = nlohmann::ordered_json;

/// An option such as "--input", or a positional argument such as "DESIGN", and where its value goes.
struct Argument {
    using Target =
        std::variant<bool*, std::string*, std::vector<std::string>*, std::int64_t*, std::optional<std::int64_t>*>;

    std::string name;
    std::string value_name;  ///< "FILE"; empty for a flag or a positional argument.
    std::string help;
    Target target;
    bool required = false;
};

struct Usage {
    std::string name;
    std::string summary;
    std::vector<Argument> arguments;    ///< --json and --help come by themselves.
    std::vector<std::string> examples;  ///< Whole command lines.
};

/// What a command has to say. With --json only `json` is printed, and otherwise `text` and then the warnings.
struct Outcome {
    Json& json;
    const bool json_wanted;
    std::string text{};
    std::vector<Warning> warnings{};  ///< They become the JSON's "warnings".
    bool check_failed = false;        ///< Exit status 1.
    bool text_to_stderr = false;

    /// Call this before anything is written. It throws Error if an output, or standard output, is an input, if two
    /// outputs are one file, or if two inputs are "-". The output "-" gives standard output to the data, which --json
    /// cannot share. Empty names are passed over.
    void note_files(const std::vector<std::string>& inputs, const std::vector<std::string>& outputs);
};

/// A program, or one subcommand. Bad usage or input is an Error, which becomes exit status 2.
class Command {
public:
    virtual ~Command() = default;
    virtual Usage usage() = 0;
    virtual void run(Outcome& outcome) = 0;
};

/// The DESIGN argument and its --set options.
struct DesignArguments {
    std::string path;
    std::vector<std::string> overrides;

    Argument design() { return {"DESIGN", "", "the design file (TOML)", &path, true}; }
    Argument set() { return {"--set", "KEY=VALUE", "override a key, as in cic.stages=5; may be repeated", &overrides}; }
    Design load() const { return load_design(path, overrides); }
};

/// `others`, and the files that a design was read from.
std::vector<std::string> files_of(const Design& design, std::vector<std::string> others = {});

/// Parses the command line, runs `command`, prints its outcome and returns the exit status.
int run_program(int argc, char** argv, Command& command);

/// The same for a program of subcommands. `usage` has no arguments.
int run_program(int argc, char** argv, const Usage& usage, const std::vector<std::unique_ptr<Command>>& commands);

}  // namespace qddc
