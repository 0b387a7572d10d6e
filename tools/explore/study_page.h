#pragma once

#include "explore/study_report.h"

namespace qddc {

/// A study's results as one HTML page: the best point, the front, and a table of the points.
std::string study_page(const StudyReport& report);

}  // namespace qddc
