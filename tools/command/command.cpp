#include "command/command.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <nlohmann/json.hpp>

#include "signal/files/output_file.h"
#include "signal/files/sigmf.h"
#include "text/field.h"

namespace qddc {
namespace {

constexpr int status_check_failed = 1;
constexpr int status_bad_input = 2;

void declare(CLI::App& app, const Argument& argument) {
    const auto add = [&](auto* target) {
        if constexpr (std::is_same_v<decltype(target), bool*>) {
            return app.add_flag(argument.name, *target, argument.help);
        } else {
            return app.add_option(argument.name, *target, argument.help)->type_name(argument.value_name);
        }
    };
    CLI::Option* option = std::visit(add, argument.target)->required(argument.required);
    // A list takes one value each time that it is named, unless its value's name ends in "...".
    if (std::holds_alternative<std::vector<std::string>*>(argument.target)) {
        option->allow_extra_args(argument.value_name.find("...") != std::string::npos);
    }
}

void declare(CLI::App& app, const Usage& usage) {
    app.description(usage.summary);
    for (const auto& argument : usage.arguments) declare(app, argument);
    std::string examples = "Examples:";
    for (const auto& example : usage.examples) examples += "\n  " + example;
    app.footer(examples);
}

void declare_json(CLI::App& app) {
    app.add_flag("--json", "print one JSON object and nothing else");
}

void print(std::FILE* stream, const std::string& text) {
    if (std::fwrite(text.data(), 1, text.size(), stream) != text.size() || std::fflush(stream) != 0) {
        throw Error(fmt::format("standard output: cannot write: {}; check where it leads", std::strerror(errno)));
    }
}

std::string printable(const Json& json) {
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

int report(Command& command, bool json_wanted) {
    Json json = Json::object();
    Outcome outcome{json, json_wanted};
    command.run(outcome);
    json["warnings"] = Json::array();
    for (const auto& [code, message] : outcome.warnings) {
        json["warnings"].push_back({{"code", code}, {"message", message}});
        outcome.text += fmt::format("warning ({}): {}\n", code, message);
    }
    print(outcome.text_to_stderr ? stderr : stdout, json_wanted ? printable(json) : outcome.text);
    return outcome.check_failed ? status_check_failed : 0;
}

int fail(const std::string& message, bool json_wanted) {
    std::fprintf(stderr, "%s\n", message.c_str());
    if (json_wanted) std::fputs(printable({{"error", message}}).c_str(), stdout);
    return status_bad_input;
}

/// A file that took the number of a closed standard stream would receive what is meant for that stream. The stand-ins
/// are opened the wrong way round, so that using one still fails.
void occupy_closed_streams() {
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
}

/// `chosen` names the command to run once the line is parsed.
int parse_and_run(CLI::App& app, int argc, char** argv, const std::function<Command&()>& chosen) {
    occupy_closed_streams();
    // A closed pipe or a file size limit must be an error that is reported, not a silent death.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    const bool json_wanted = std::count(argv + 1, argv + argc, std::string("--json")) > 0;
    app.set_version_flag("--version", app.get_name() + " " QDDC_VERSION);
    try {
        try {
            app.parse(argc, argv);
        } catch (const CLI::Success& request) {
            std::ostringstream text;
            app.exit(request, text);
            print(stdout, text.str());
            return 0;
        } catch (const CLI::ParseError& error) {
            std::string name = app.get_name();
            for (const auto* command : app.get_subcommands()) name += ' ' + command->get_name();
            throw Error(fmt::format("{0}: {1}; see {0} --help", name, error.what()));
        }
        return report(chosen(), json_wanted);
    } catch (const std::bad_alloc&) {
        return fail(app.get_name() + ": out of memory; use a smaller input or design", json_wanted);
    } catch (const std::exception& error) {
        return fail(error.what(), json_wanted);
    }
}

}  // namespace

void Outcome::note_files(const std::vector<std::string>& inputs, const std::vector<std::string>& outputs) {
    if (std::count(inputs.begin(), inputs.end(), "-") > 1)
        throw Error("-: standard input can carry only one thing; name a file instead");
    std::vector<std::string> read = inputs;
    for (const auto& path : inputs) {
        if (const auto data = sigmf_data_file(path)) read.push_back(*data);
    }
    refuse_overwriting("-", read);
    for (const auto& path : outputs) {
        refuse_overwriting(path, read);
        if (descriptor_named(path) != STDOUT_FILENO) continue;
        if (json_wanted || text_to_stderr)
            throw Error(path + ": standard output can carry only one thing; name a file instead");
        text_to_stderr = true;
    }
    refuse_shared_names(outputs);
}

std::vector<std::string> files_of(const Design& design, std::vector<std::string> others) {
    others.push_back(design.name);
    others.insert(others.end(), design.files.begin(), design.files.end());
    return others;
}

int run_program(int argc, char** argv, Command& command) {
    const Usage usage = command.usage();
    CLI::App app("", usage.name);
    declare(app, usage);
    declare_json(app);
    return parse_and_run(app, argc, argv, [&]() -> Command& { return command; });
}

int run_program(int argc, char** argv, const Usage& usage, const std::vector<std::unique_ptr<Command>>& commands) {
    CLI::App app("", usage.name);
    std::vector<std::string> names;
    for (const auto& command : commands) {
        const Usage its = command->usage();
        CLI::App& subcommand = *app.add_subcommand(names.emplace_back(its.name));
        declare(subcommand, its);
        declare_json(subcommand);
    }
    declare(app, usage);
    app.require_subcommand(0, 1)->allow_extras();
    return parse_and_run(app, argc, argv, [&]() -> Command& {
        const auto extras = app.remaining();
        if (!extras.empty() || app.get_subcommands().empty()) {
            throw Error(fmt::format("{0}: {1}; {2} (see {0} --help)", usage.name,
                                    extras.empty() ? "no command" : extras[0] + " is not a command",
                                    suggestion(extras.empty() ? "" : extras[0], {names.begin(), names.end()})));
        }
        return *commands[std::find(names.begin(), names.end(), app.get_subcommands()[0]->get_name()) - names.begin()];
    });
}

}  // namespace qddc
