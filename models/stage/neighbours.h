#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace qddc {

/// One --set.
struct Change {
    std::string key;
    std::string value;

    std::string text() const { return key + '=' + value; }

    /// The same, ready to paste into a shell.
    std::string quoted() const {
        return text().find_first_of("[ ") == std::string::npos ? text() : '\'' + text() + '\'';
    }

    friend bool operator==(const Change& a, const Change& b) { return a.key == b.key && a.value == b.value; }
};

/// Changes of one key each.
struct Changes {
    void to(const std::string& key, const std::string& value) { list.push_back({key, value}); }

    void others(const std::string& key, const std::vector<std::string_view>& names, std::string_view present = {}) {
        for (const auto name : names) {
            if (name != present) to(key, std::string(name));
        }
    }

    /// The nearest first.
    void around(const std::string& key, std::int64_t present, int reach) {
        for (int distance = 1; distance <= reach; ++distance) {
            if (present >= INT64_MIN + distance) to(key, std::to_string(present - distance));
            if (present <= INT64_MAX - distance) to(key, std::to_string(present + distance));
        }
    }

    std::vector<Change> list;
};

/// A slip that takes several keys to describe.
struct Slip {
    std::string name;     ///< Short: "cic.accumulator_bits=28 at the same scale".
    std::string symptom;  ///< What to tell a user whose RTL has it.
    std::vector<Change> changes;
    bool is_subtle = false;
};

/// The designs that RTL turns out to be when it was meant to be this one. Keys are those within the block's table.
struct Neighbours {
    Changes subtle;  ///< Easy to make and hard to see, so that a vector set must aim at them.
    Changes gross;   ///< Other widths, scales, phases and shapes, which any input shows.
    std::vector<Slip> slips;
};

}  // namespace qddc
