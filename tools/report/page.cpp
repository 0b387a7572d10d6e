#include "report/page.h"

#include <fmt/format.h>

#include <cmath>

#include "report_assets.h"

namespace qddc {
namespace {

std::string escaped(const std::string& text) {
    std::string html;
    for (const char c : text) html += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
    return html;
}

std::string element(const char* tag, const std::string& text) {
    return fmt::format("<{0}>{1}</{0}>", tag, escaped(text));
}

/// A JSON string that cannot end the script element around it.
std::string json_string(const std::string& text) {
    std::string json = "\"";
    for (const char c : text) {
        const bool special = c == '"' || c == '\\' || c == '<' || static_cast<unsigned char>(c) < ' ';
        json += special ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
    }
    return json + '"';
}

/// The plotting library takes its labels as markup.
std::string json_label(const std::string& text) {
    return json_string(escaped(text));
}

std::string json_number(double value) {
    return std::isfinite(value) ? fmt::format("{:.10g}", value) : "null";
}

template <class Item, class Write>
std::string json_list(const std::vector<Item>& items, Write write) {
    std::string json = "[";
    for (const Item& item : items) json += (json.size() > 1 ? "," : "") + write(item);
    return json + ']';
}

std::string json_of(const Plot& plot) {
    const auto series = [](const Plot::Series& s) {
        return fmt::format(R"({{"name":{},"y":{}}})", json_label(s.name), json_list(s.y, json_number));
    };
    const auto mark = [](const Plot::Mark& m) {
        return fmt::format(R"({{"x":{},"y":{},"label":{}}})", json_number(m.x), json_number(m.y), json_string(m.label));
    };
    const auto band = [](const Plot::Band& b) {
        return fmt::format(R"({{"from":{},"to":{},"wanted":{}}})", json_number(b.from), json_number(b.to), b.wanted);
    };
    return fmt::format(
        R"({{"style":{},"x_label":{},"y_label":{},"x":{},"x_first":{},"x_step":{},"y_range":{},"series":{},"marks":{},"bands":{},"notes":{}}})",
        json_string(plot.style), json_label(plot.x_label), json_label(plot.y_label), json_list(plot.x, json_number),
        plot.x_first, plot.x_step,
        plot.y_range ? json_list(std::vector{plot.y_range->first, plot.y_range->second}, json_number) : "null",
        json_list(plot.series, series), json_list(plot.marks, mark), json_list(plot.bands, band),
        json_list(plot.notes, json_string));
}

}  // namespace

Page::Page(std::string title, const std::string& summary)
    : title_(std::move(title)), body_(element("h1", title_) + element("p", summary) + '\n') {}

void Page::answers(const std::vector<Answer>& answers) {
    body_ += "<div class=answers>";
    for (const auto& [label, value, note] : answers)
        body_ += "<div>" + element("span", label) + element("b", value) + element("small", note) + "</div>";
    body_ += "</div>\n";
}

void Page::warnings(const std::vector<Warning>& warnings) {
    for (const auto& [code, message] : warnings)
        body_ += fmt::format("<p class=warning>{} {}</p>\n", element("b", code + ':'), escaped(message));
}

void Page::section(const std::string& heading, const std::string& explanation) {
    body_ += element("h2", heading) + (explanation.empty() ? "" : element("p", explanation)) + '\n';
}

void Page::diagram(const std::vector<Block>& blocks) {
    body_ += "<div class=chain>";
    for (const Block& block : blocks) {
        body_ += "<div class=block>" + element("b", block.name) + escaped(block.details) + "</div>";
        if (&block != &blocks.back())
            body_ += "<div class=link>" + element("span", block.above) + element("span", block.below) + "</div>";
    }
    body_ += "</div>\n";
}

void Page::table(const std::vector<std::string>& headings, const std::vector<std::vector<std::string>>& rows,
                 Sorting sorting) {
    const auto add_row = [&](const char* tag, const std::vector<std::string>& cells) {
        body_ += "<tr>";
        for (const auto& cell : cells) body_ += element(tag, cell);
        body_ += "</tr>\n";
    };
    body_ += sorting == Sorting::by_click ? "<table class=sortable>" : "<table>";
    add_row("th", headings);
    for (const auto& row : rows) add_row("td", row);
    body_ += "</table>\n";
}

void Page::plot(const Plot& plot) {
    if (plot.series.empty() || plot.series[0].y.empty()) return;
    body_ +=
        fmt::format("<div class=readout></div><div class=\"plot{}\"></div><script type=application/json>{}</script>\n",
                    plot.style == "points" ? " square" : "", json_of(plot));
}

void Page::listing(const std::string& text) {
    body_ += element("pre", text) + '\n';
}

std::string Page::html() const {
    return fmt::format(
        "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport "
        "content=\"width=device-width\">\n{}\n<style>{}</style>\n{}<script>{}</script>\n</html>\n",
        element("title", title_), page_style, body_, page_script);
}

}  // namespace qddc
