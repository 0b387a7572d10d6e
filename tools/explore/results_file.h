#pragma once

#include <cstdio>
#include <memory>

#include "explore/metrics.h"

// A study's results as CSV: a header, and a row for each point. The last column names the format and the study.

namespace qddc {

std::string results_header(const Study& study);
std::string results_row(const Study& study, const Point& point);

/// The point in one such row. Throws Error, naming `place`, at a row that is damaged or of another study.
Point read_row(const Study& study, const std::string& row, const std::string& place);

/// Every point of the study, in order, from the files of its shards. Throws Error unless each is there once.
std::vector<Point> merge_results(const Study& study, const std::vector<std::string>& paths);

/// The points that have been finished so far, kept in a file so that a run that is killed can carry on.
class Journal {
public:
    /// Reads what an earlier run of the same study left at `path`. That of another study is started afresh.
    Journal(const Study& study, std::string path);

    const std::vector<Point>& earlier() const { return earlier_; }
    void add(const Point& point);
    /// Removes the file, once the results are safe.
    void close();

private:
    void append(const std::string& text);

    const Study& study_;
    std::string path_;
    std::vector<Point> earlier_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

}  // namespace qddc
