#pragma once

#include "command/command.h"
#include "explore/ranking.h"

namespace qddc {

/// A study's ranked points, told in three ways.
struct StudyReport {
    const Study& study;
    const std::vector<Point>& points;
    Ranking ranking;

    /// Those of the best design.
    std::vector<Warning> warnings() const;

    Json json() const;
    std::string text() const;
    std::string html() const;
};

}  // namespace qddc
