#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "blocks/kinds.h"
#include "design/read.h"
#include "design/release_1.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::size_t max_blocks = 32;
constexpr std::size_t max_name_length = 48;
/// Within these, counts of samples fit 64 bits, and a double tells a band from its aliases.
constexpr int max_interpolation_bits = 32;
constexpr int max_span_bits = 40;

const Words own_tables = {"format_version", "chain",    "adc",    "clock",  "sink",
                          "stimulus",       "analysis", "target", "changes"};
/// No block may be named as these either, which a study has beside a design's tables.
const Words study_tables = {"sweep", "require", "goal"};

bool has(const Words& words, std::string_view word) {
    return std::count(words.begin(), words.end(), word) != 0;
}

void check_name(const Field& place, const std::string& name) {
    const auto is_allowed = [](char c) { return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_'; };
    if (name.empty() || name.size() > max_name_length || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
        !std::all_of(name.begin(), name.end(), is_allowed)) {
        place.fail(
            fmt::format("{} is no name for a block; use up to {} lower-case letters, digits and _, as in \"hb1\"",
                        excerpt(name), max_name_length));
    }
    if (name == "adc") place.fail("the ADC always comes first; leave it out of the chain");
    if (has(own_tables, name) || has(study_tables, name))
        place.fail(fmt::format("[{}] is a table with another job; give the block another name", name));
}

BlockTable checked_table(const Field& table) {
    const Setting& setting = table.setting();
    if (!setting.is_table()) table.allow({"kind"});
    const Kind* kind = kind_of(setting);
    if (table["kind"]) {
        table["kind"].choice(kind_names(), 0);
        if (find_kind(setting.key) != nullptr && kind->name != setting.key) {
            table["kind"].fail(
                fmt::format("a block named {} can only be of that kind; give it another name", setting.key));
        }
    } else if (kind == nullptr) {
        table["kind"].fail(
            fmt::format("missing; say what kind of block this is, as one of {}", fmt::join(kind_names(), ", ")));
    }
    check_keys(*kind, table);
    return {table, *kind};
}

std::vector<std::string> chain_names(const Field& file) {
    std::vector<std::string> names;
    if (!file["chain"]) {
        for (const auto name : first_chain) {
            if (file[name]) names.emplace_back(name);
        }
        return names;
    }
    for (const Field& entry : file["chain"].list(0, max_blocks)) {
        if (!entry.is_text()) entry.fail("is no name; write a table's name in quotes");
        const std::string name = entry.word();
        check_name(entry, name);
        if (std::count(names.begin(), names.end(), name) > 0) {
            entry.fail(fmt::format("{} is in the chain twice; give the second a table and a name of its own", name));
        }
        if (!file[name]) {
            Words others;
            for (const Setting& table : file.setting().children) {
                if (table.is_table() && !has(own_tables, table.key)) others.push_back(table.key);
            }
            entry.fail(fmt::format("there is no table [{}]; add it{}", name,
                                   others.empty() ? "" : ", or " + suggestion(name, others)));
        }
        names.push_back(name);
    }
    return names;
}

}  // namespace

const Kind* kind_of(const Setting& table) {
    if (!table.is_table() || has(own_tables, table.key) || has(study_tables, table.key)) return nullptr;
    const Field kind = Field(table)["kind"];
    std::string name = kind ? kind.word() : table.key;
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == '-' || c == ' '; }, '_');
    return kind || name == table.key ? find_kind(name) : nullptr;
}

Words design_tables(const Setting& top) {
    Words tables = own_tables;
    for (const auto name : kind_names()) tables.push_back(name);
    const Setting* chain = top.find("chain");
    for (const Setting& table : top.children) {
        const auto names_it = [&](const Setting& entry) { return Field(entry).word() == table.key; };
        const bool is_in_chain =
            chain != nullptr && std::any_of(chain->children.begin(), chain->children.end(), names_it);
        if (!has(tables, table.key) && (is_in_chain || (table.is_table() && table.find("kind") != nullptr)))
            tables.push_back(table.key);
    }
    return tables;
}

std::vector<BlockTable> chain_tables(const Field& file, std::vector<std::string>& unused) {
    const auto names = chain_names(file);
    file.allow(design_tables(file.setting()));
    for (const Setting& table : file.setting().children) {
        if (has(own_tables, table.key) || std::count(names.begin(), names.end(), table.key) > 0) continue;
        check_name(file[table.key], table.key);
        checked_table(file[table.key]);
        unused.push_back(table.key);
    }
    std::vector<BlockTable> tables;
    tables.reserve(names.size());
    for (const auto& name : names) {
        const BlockTable block = checked_table(file[name]);
        for (BlockTable& earlier : tables) earlier.is_last_of_kind &= &earlier.kind != &block.kind;
        tables.push_back(block);
    }
    return tables;
}

double lowest_rate_hz(const std::vector<BlockTable>& tables, double sample_rate_hz) {
    double rate_hz = sample_rate_hz;
    double lowest_hz = rate_hz;
    double highest_hz = rate_hz;
    for (const BlockTable& block : tables) {
        const Field& table = block.table;
        const Rate rate = block.kind.rate != nullptr ? block.kind.rate(table) : Rate{};
        rate_hz = rate_hz * static_cast<double>(rate.up) / static_cast<double>(rate.down);
        lowest_hz = std::min(lowest_hz, rate_hz);
        highest_hz = std::max(highest_hz, rate_hz);
        const bool rises_too_far = highest_hz > std::ldexp(sample_rate_hz, max_interpolation_bits) * (1 + 1e-12);
        if (rises_too_far || highest_hz > std::ldexp(lowest_hz, max_span_bits) * (1 + 1e-12)) {
            table[rate.up > rate.down ? "interpolation" : "decimation"].fail(
                rises_too_far
                    ? fmt::format("the chain would interpolate past the limit of 2^{} in all; interpolate less",
                                  max_interpolation_bits)
                    : fmt::format("the chain's highest rate would be past the limit of 2^{} times its lowest; "
                                  "change the rate less",
                                  max_span_bits));
        }
    }
    return lowest_hz;
}

}  // namespace qddc
