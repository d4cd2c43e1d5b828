// A short Euclidean round trip: the first guess at the order of the regions.
#pragma once

#include <vector>

#include "effort.hpp"
#include "plane.hpp"

namespace dtspn {

// 2-opt and Or-opt over neighbour lists, kicked once for each iteration of the slice.
std::vector<int> euclidean_order(const std::vector<Vec>& points, Slice slice, uint64_t seed);

}  // namespace dtspn
