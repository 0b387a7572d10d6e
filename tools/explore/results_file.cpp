#include "explore/results_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>

#include "explore/csv.h"
#include "explore/ranking.h"
#include "signal/files/output_file.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::string_view format_tag = "v1-";
constexpr std::string_view journal_mark = "qddc explore: finished points";
constexpr std::size_t max_row_bytes = std::size_t{1} << 20;

template <class Number>
Number number_in(std::string cell, const std::string& place) {
    std::replace(cell.begin(), cell.end(), ',', '.');
    Number value{};
    const auto read = std::from_chars(cell.data(), cell.data() + cell.size(), value);
    if (read.ec != std::errc() || read.ptr != cell.data() + cell.size()) {
        throw Error(fmt::format("{}: {} is not a number; run this shard again", place, excerpt(cell)));
    }
    return value;
}

/// Reads the next line. False at the end, or at a line too long to be a row.
bool read_line(std::istream& file, std::string& line) {
    line.clear();
    char c = 0;
    while (line.size() < max_row_bytes && file.get(c) && c != '\n') line += c;
    if (!line.empty() && line.back() == '\r') line.pop_back();
    return c == '\n' || (file.eof() && !line.empty());
}

/// A journal's first line. An override that repeats the file's value leaves the study's id alone, so it is named here.
std::string journal_heading(const Study& study) {
    std::string heading(journal_mark);
    for (const auto& key : study.pinned_keys) heading += " without " + excerpt(key);
    return heading;
}

/// A spreadsheet may have saved 1580 as "1,580" or "1.580", which must not be read as a fraction.
void refuse_grouped_digits(const Study& study, const std::string& row, const DecimalMark& mark,
                           const std::string& place) {
    const auto cells = cells_of(row);
    for (std::size_t k = 0; k < study.metrics.size(); ++k) {
        const std::string& cell = cells[1 + study.axes.size() + k];
        if (!could_be_grouped(cell) || (!is_count(study.metrics[k]) && mark.shows_fraction(cell))) continue;
        throw Error(
            fmt::format("{}: {} of {} could have thousands or decimals; save the file with no thousands separator, "
                        "or run this shard again",
                        place, excerpt(cell), study.metrics[k]));
    }
}

/// The points of one shard, each with its place.
std::vector<std::pair<Point, std::string>> read_shard(const Study& study, const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) throw Error(fmt::format("{}: cannot read: {}; has that shard finished?", path, std::strerror(errno)));
    std::string row;
    if (!read_line(file, row) || cells_of(plain_text(row)) != cells_of(folded(results_header(study)))) {
        throw Error(fmt::format("{}:1: not the header of {}'s results; give the files that its shards wrote", path,
                                study.name));
    }
    std::vector<std::pair<Point, std::string>> points;
    std::vector<std::string> rows;
    DecimalMark mark;
    for (int line = 2; read_line(file, row); ++line) {
        if (row.find_first_not_of(",;\t ") == std::string::npos) continue;
        const std::string place = fmt::format("{}:{}", path, line);
        points.emplace_back(read_row(study, row, place), place);
        mark.learn_from(rows.emplace_back(row));
    }
    for (std::size_t k = 0; k < rows.size(); ++k) refuse_grouped_digits(study, rows[k], mark, points[k].second);
    return points;
}

}  // namespace

std::string results_header(const Study& study) {
    std::string row = "point";
    for (const auto& axis : study.axes) row += ',' + text_cell(axis.key);
    for (const auto& path : study.metrics) row += ',' + text_cell(path);
    return row + ",feasible,pareto,reason,study\n";
}

std::string results_row(const Study& study, const Point& point) {
    std::string row = std::to_string(point.index);
    for (const Setting& value : study.values_at(point.index)) {
        const bool is_number =
            std::holds_alternative<std::int64_t>(value.value) || std::holds_alternative<double>(value.value);
        row += ',' + (is_number ? plain_value(value) : text_cell(plain_value(value)));
    }
    for (const double value : point.metrics) row += std::isnan(value) ? "," : fmt::format(",{}", value);
    return row + fmt::format(",{},{},{},{}{}\n", point.feasible, point.pareto, text_cell(reason(study, point)),
                             format_tag, study.id);
}

Point read_row(const Study& study, const std::string& row, const std::string& place) {
    const auto cells = cells_of(row);
    if (cells.size() != study.axes.size() + study.metrics.size() + 5 ||
        cells.back() != std::string(format_tag) + study.id) {
        throw Error(fmt::format(
            "{}: not a whole result of {} as it is now; run this shard again, with the same study and --set", place,
            study.name));
    }
    Point point;
    point.index = number_in<std::size_t>(cells[0], place);
    if (point.index >= study.points())
        throw Error(fmt::format("{}: the study has no point {}; run this shard again", place, point.index));
    for (std::size_t k = 0; k < study.metrics.size(); ++k) {
        const std::string& cell = cells[1 + study.axes.size() + k];
        point.metrics.push_back(cell.empty() ? NAN : number_in<double>(cell, place));
    }
    point.fault = cells[cells.size() - 2];
    if (!point.invalid() && !point.crashed()) point.fault.clear();
    return point;
}

std::vector<Point> merge_results(const Study& study, const std::vector<std::string>& paths) {
    std::vector<Point> points(study.points());
    std::vector<std::string> places(points.size());
    for (const auto& path : paths) {
        for (const auto& [point, place] : read_shard(study, path)) {
            if (!places[point.index].empty()) {
                throw Error(fmt::format("{}: point {} is also at {}; give each shard once", place, point.index,
                                        places[point.index]));
            }
            places[point.index] = place;
            points[point.index] = point;
        }
    }
    if (const auto missing = std::find(places.begin(), places.end(), ""); missing != places.end()) {
        throw Error(fmt::format("{}: {} of {} points are missing, the first being point {}; give every shard",
                                study.name, std::count(missing, places.end(), ""), points.size(),
                                missing - places.begin()));
    }
    return points;
}

Journal::Journal(const Study& study, std::string path) : study_(study), path_(std::move(path)) {
    std::string kept = journal_heading(study) + '\n';
    std::ifstream old(path_, std::ios::binary);
    std::string row;
    if ((read_line(old, row) || !row.empty()) && row.rfind(journal_mark, 0) != 0) {
        throw Error(path_ +
                    ": qddc keeps a study's progress under this name, but this file is not its own; move it away");
    }
    const bool same_sweep = row == journal_heading(study);
    try {
        while (same_sweep && read_line(old, row)) {
            earlier_.push_back(read_row(study, row, path_));
            kept += row + '\n';
        }
    } catch (const Error&) {
        // A row that the kill cut short, or the study has changed. What is left is measured again.
    }
    OutputFile fresh(path_);
    fresh.write(kept);
    fresh.commit();
    file_.reset(std::fopen(path_.c_str(), "ab"));
    append("");
}

void Journal::append(const std::string& text) {
    if (!file_ || std::fputs(text.c_str(), file_.get()) < 0 || std::fflush(file_.get()) != 0) {
        throw Error(
            fmt::format("{}: cannot write: {}; make room, and run the study again", path_, std::strerror(errno)));
    }
}

void Journal::add(const Point& point) {
    // The kill that ends a run may reach its points first, so a crash is tried again.
    if (!point.crashed()) append(results_row(study_, point));
}

void Journal::close() {
    file_.reset();
    std::remove(path_.c_str());
}

}  // namespace qddc
