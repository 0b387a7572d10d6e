#pragma once

#include <qddc/error.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/quantity.h"
#include "text/setting.h"

namespace qddc {

using Words = std::vector<std::string_view>;

/// "did you mean x?" for the nearest of `known`, or the list of them if none is near.
std::string suggestion(std::string_view word, const Words& known, std::string_view prefix = "");

/// A key that its table can never have, whatever the other values are.
class UnknownKey : public Error {
public:
    using Error::Error;
};

/// Reads one setting as the type that its key wants. Every method throws an Error that names the place and the key.
/// A field may be absent: then a method returns its `fallback`, or fails if there is none.
class Field {
public:
    /// The top table of a document.
    explicit Field(const Setting& top) : setting_(&top), place_(top.place) {}

    explicit operator bool() const { return setting_ != nullptr; }
    const Setting& setting() const;
    bool is_list() const { return setting_ != nullptr && setting_->is_list(); }

    bool is_text() const { return setting_ != nullptr && std::holds_alternative<std::string>(setting_->value); }

    /// Insists that this is a table, or absent, with no keys but these.
    const Field& allow(const Words& keys) const;
    Field operator[](std::string_view key) const;
    std::vector<Field> list(std::size_t min_length, std::size_t max_length) const;

    std::int64_t integer(std::int64_t min, std::int64_t max, std::optional<std::int64_t> fallback = {}) const;
    int small_integer(int min, int max, std::optional<int> fallback = {}) const;
    double number(double min, double max, std::optional<double> fallback = {}) const;
    double quantity(Unit unit, double min, double max, std::optional<double> fallback = {}) const;
    bool boolean(bool fallback) const;

    /// The text in lower case, or "" if this is absent or not text.
    std::string word() const;

    /// The enumerator at the place of this field's text in `names`.
    template <class Enum>
    Enum choice(const Words& names, Enum fallback) const {
        return setting_ == nullptr ? fallback : static_cast<Enum>(index_in(names));
    }

    [[noreturn]] void fail(const std::string& cause_and_mend) const;

private:
    Field(const Setting* setting, std::string path, const std::string& parent_place);
    std::size_t index_in(const Words& names) const;
    std::string located(const std::string& message) const;

    const Setting* setting_;
    std::string path_;
    std::string place_;
};

}  // namespace qddc
