#pragma once

#include "command/command.h"
#include "explore/ranking.h"

namespace qddc {

/// A study's ranked points, told in three ways.
struct StudyReport {
    const Study& study;
    const std::vector<Point>& points;
    Ranking ranking;

    Json json() const;
    std::string text() const;
    std::string html() const;
};

}  // namespace qddc
