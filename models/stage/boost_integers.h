#pragma once

#include <boost/multiprecision/cpp_int.hpp>

// Include Boost's integers only through this file. In Boost 1.74, adding 1 to -(k * 2^64 + 1) in place loses the sign,
// and so does shifting that value right. These overloads take the place of the template that is at fault.
namespace boost::multiprecision::backends {

inline void eval_increment(cpp_int_backend<>& v) {
    eval_add(v, limb_type{1});
}

inline void eval_increment(int512_t::backend_type& v) {
    eval_add(v, limb_type{1});
}

}  // namespace boost::multiprecision::backends
