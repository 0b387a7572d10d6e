#pragma once

#include <qddc/error.h>

#include <optional>
#include <string>
#include <vector>

namespace qddc {

struct Plot {
    struct Series {
        std::string name;
        std::vector<double> y;  ///< A value that is not finite leaves a gap.
    };
    struct Mark {
        double x = 0;
        double y = 0;
        std::string label;
    };
    struct Band {
        double from = 0;
        double to = 0;
        bool wanted = true;  ///< Green; otherwise red.
    };

    /// Or "decades", a line on a log scale of x; "steps"; "bars" of counts on a log scale; "points" in a square whose
    /// sides are both `y_range`; or a "front" of dots in three series, from worst to best.
    std::string style = "line";
    std::string x_label;
    std::string y_label;
    std::vector<double> x;  ///< Rising. If empty, point n is at x_first + n · x_step.
    double x_first = 0;
    double x_step = 1;
    std::optional<std::pair<double, double>> y_range;
    std::vector<Series> series;
    std::vector<Mark> marks;
    std::vector<Band> bands;
    std::vector<std::string> notes;  ///< For a front: what to show of each point under the pointer.
};

/// One self-contained HTML page, built from the top down. Every string is text, never markup.
class Page {
public:
    struct Answer {
        std::string label;
        std::string value;
        std::string note;
    };

    /// A block of a diagram, and the labels above and below the arrow that leaves it.
    struct Block {
        std::string name;
        std::string details;
        std::string above;
        std::string below;
    };

    enum class Sorting { fixed, by_click };

    Page(std::string title, const std::string& summary);

    void answers(const std::vector<Answer>& answers);
    void warnings(const std::vector<Warning>& warnings);
    void section(const std::string& heading, const std::string& explanation = "");
    void diagram(const std::vector<Block>& blocks);
    void table(const std::vector<std::string>& headings, const std::vector<std::vector<std::string>>& rows,
               Sorting sorting = Sorting::fixed);
    void plot(const Plot& plot);
    void listing(const std::string& text);

    std::string html() const;

private:
    std::string title_;
    std::string body_;
};

}  // namespace qddc
