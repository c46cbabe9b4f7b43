// Passes over a whole population: the box check, sorting and statistics.
#pragma once

#include "vec.hpp"

namespace {

ptrdiff_t count_outside(const rde_box *box, const double *rows, ptrdiff_t n) {
    const ptrdiff_t stride = padded(box->dim);
    ptrdiff_t n_outside = 0;
    for (const double *row = rows; row < rows + n * stride; row += stride) {
        // Asks what is inside, so that a NaN coordinate counts as outside.
        Mask is_inside = ~Mask{};
        for (ptrdiff_t j = 0; j < stride; j += kLanes) {
            const Vec x = load(row + j);
            is_inside = is_inside & (load(box->lower + j) <= x) & (x <= load(box->upper + j));
        }
        n_outside += any(~is_inside);
    }
    return n_outside;
}

// Counts the values that precede each one. Quadratic, but free of branches, and so faster than a
// comparison sort on the few hundred members that change in a generation.
void find_places(const double *values, ptrdiff_t n, int *places) {
    for (ptrdiff_t start = 0; start < n; start += kLanes) {
        const Vec x = load(values + start);
        const ptrdiff_t end = start + kLanes < n ? start + kLanes : n;
        Bits place = as_bits(0x1p52);
        for (ptrdiff_t j = 0; j < start; ++j) place = count_if(values[j] <= x, place);
        Vec lanes_ahead = lane_numbers();
        for (ptrdiff_t j = start; j < end; ++j, lanes_ahead += -1.0)
            place = count_if((values[j] < x) | ((values[j] == x) & (0.0 < lanes_ahead)), place);
        for (ptrdiff_t j = end; j < n; ++j) place = count_if(values[j] < x, place);
        store_truncated(places + start, as_real(place) - 0x1p52);
    }
}

struct Sums {
    Vec first = 0.0, second = 0.0;

    INLINE void add(Vec x) {
        first += x;
        second = fma(x, x, second);
    }
};

// The squared distances from the centroid, summed over members and kVectors x 8 coordinates.
template <int kVectors>
INLINE void add_scatter(double *const *rows, ptrdiff_t n, const double *origin, ptrdiff_t j, Vec &total) {
    Sums sums[kVectors];
    for (ptrdiff_t i = 0; i < n; ++i)
        UNROLLED for (int v = 0; v < kVectors; ++v)
            sums[v].add(load(rows[i] + j + v * kLanes) - load(origin + j + v * kLanes));
    UNROLLED for (int v = 0; v < kVectors; ++v) total += sums[v].second - square(sums[v].first) / double(n);
}

INLINE double root_or_zero(double x) { return __builtin_sqrt(x < 0 ? 0 : x); }

rde_spread measure_spread(double *const *rows, const double *values, ptrdiff_t n, ptrdiff_t dim,
                          ptrdiff_t origin) {
    constexpr int kGroup = kParts == 1 ? 4 : 2;
    Vec scatter = 0.0;
    ptrdiff_t j = 0;
    for (; j + kGroup * kLanes <= padded(dim); j += kGroup * kLanes)
        add_scatter<kGroup>(rows, n, rows[origin], j, scatter);
    for (; j + 2 * kLanes <= padded(dim); j += 2 * kLanes) add_scatter<2>(rows, n, rows[origin], j, scatter);
    if (j < dim) add_scatter<1>(rows, n, rows[origin], j, scatter);

    Sums sums;
    for (ptrdiff_t i = 0; i < n; i += kLanes)
        sums.add(select(lane_numbers() < double(n - i), load(values + i) - values[origin], 0.0));
    const double first = sum_lanes(sums.first), deviations = sum_lanes(sums.second) - first * first / n;
    return {values[origin] + first / n, n > 1 ? root_or_zero(deviations / (n - 1)) : 0,
            root_or_zero(sum_lanes(scatter) / n)};
}

}  // namespace
