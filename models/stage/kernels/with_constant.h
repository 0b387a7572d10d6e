#pragma once

#include <type_traits>

namespace qddc {

/// Calls `work` with std::true_type or std::false_type.
template <class Work>
void with_constant(bool flag, Work work) {
    flag ? work(std::true_type()) : work(std::false_type());
}

}  // namespace qddc
