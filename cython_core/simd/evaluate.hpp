// Evaluates an rde_function on eight points at a time. A point never mixes with its neighbours,
// so its value does not depend on the batch that it came in.
#pragma once

#include "formulas.hpp"

namespace {

// Makes x[j] coordinate j of up to eight points. Spare lanes repeat the last point.
INLINE void spread_over_lanes(const double *points, ptrdiff_t stride, ptrdiff_t n, int dim, Vec *x) {
    constexpr int width = native::kLanes;
    UNROLLED for (int p = 0; p < kParts; ++p) {
        const double *point[width];
        UNROLLED for (int i = 0; i < width; ++i)
            point[i] = points + stride * (p * width + i < n ? p * width + i : n - 1);
        for (int start = 0; start < dim; start += width) {
            // The last tile overlaps the one before, so that points need no padding.
            const int j = start + width <= dim ? start : dim - width;
            native::Real tile[width];
            UNROLLED for (int i = 0; i < width; ++i) tile[i] = load_part<native::Real>(point[i] + j);
            native::transpose(tile);
            UNROLLED for (int i = 0; i < width; ++i) x[j + i][p] = tile[i];
        }
    }
}

struct Block {
    int n_rows, n_columns;
    const int *rows, *columns;
    const double *entries;
};

// Computes kRows entries of z at once, so that each x is loaded once for all of them.
template <int kRows>
INLINE void multiply_rows(const Block &block, int first, const Vec *x, Vec *z) {
    Vec sums[kRows];
    const double *entry = block.entries + first;
    const Vec leading = x[block.columns[0]];
    UNROLLED for (int r = 0; r < kRows; ++r) sums[r] = leading * entry[r];
    for (int c = 1; c < block.n_columns; ++c) {
        entry += block.n_rows;
        const Vec column = x[block.columns[c]];
        UNROLLED for (int r = 0; r < kRows; ++r) sums[r] = fma(column, entry[r], sums[r]);
    }
    UNROLLED for (int r = 0; r < kRows; ++r) z[block.rows[first + r]] = sums[r];
}

constexpr int kMostRows = native::kAccumulators / kParts;

template <int kFewest = 1, int kMost = kMostRows>
INLINE void multiply_some_rows(const Block &block, int first, int n, const Vec *x, Vec *z) {
    if constexpr (kFewest == kMost) {
        multiply_rows<kMost>(block, first, x, z);
    } else {
        constexpr int kMiddle = (kFewest + kMost) / 2;
        if (n <= kMiddle) multiply_some_rows<kFewest, kMiddle>(block, first, n, x, z);
        else multiply_some_rows<kMiddle + 1, kMost>(block, first, n, x, z);
    }
}

void transform(const rde_component &component, const Vec *x, Vec *z) {
    const int *layout = component.layout;
    const double *entries = component.entries;
    for (int b = 0; b < component.n_blocks; ++b) {
        const Block block = {layout[0], layout[1], layout + 2, layout + 2 + layout[0], entries};
        for (int first = 0, n; first < block.n_rows; first += n) {
            // Two even halves, because a group of one or two rows would wait on its own sums.
            const int left = block.n_rows - first;
            n = left <= kMostRows ? left : left < 2 * kMostRows ? left / 2 : kMostRows;
            multiply_some_rows(block, first, n, x, z);
        }
        layout = block.columns + block.n_columns;
        entries += block.n_rows * block.n_columns;
    }
}

INLINE Vec component_value(const rde_component &component, const Vec *shifted) {
    Vec z[2 * RDE_MAX_DIM], sum = 0.0;
    transform(component, shifted, z);
    for (int t = 0, start = 0; t < component.n_terms; start += component.terms[t++].length)
        sum += basic_function(component.terms[t].formula, z + start, component.terms[t].length);
    return sum;
}

INLINE Vec blend(const rde_function &function, const Vec *values, const Vec *squared_distances) {
    Vec total_weight = 0.0, weighted = 0.0, plain = 0.0;
    for (int m = 0; m < function.n_components; ++m) {
        const rde_component &component = function.components[m];
        const Vec d = squared_distances[m], value = fma(values[m], component.factor, 100.0 * m);
        const double decay = -0.5 / (function.dim * component.sigma * component.sigma);
        const Vec weight = select(d == 0.0, 1e99, exp(d * decay) / sqrt(d));
        total_weight += weight;
        // Far from every optimum the weights are subnormal; scaling keeps the products' digits.
        weighted = fma(weight * 0x1p128, value, weighted);
        plain += value;
    }
    const Mask is_far = total_weight == 0.0;
    return select(is_far, plain, weighted) / select(is_far, function.n_components, total_weight * 0x1p128);
}

void evaluate(const rde_function *function, const double *points, ptrdiff_t stride, ptrdiff_t n,
              double *out) {
    const int dim = function->dim;
    const bool is_composition = function->n_components > 1;
    Vec x[RDE_MAX_DIM], shifted[RDE_MAX_DIM], values[RDE_MAX_PARTS], squared_distances[RDE_MAX_PARTS];
    for (ptrdiff_t i = 0; i < n; i += kLanes) {
        spread_over_lanes(points + i * stride, stride, n - i, dim, x);
        for (int m = 0; m < function->n_components; ++m) {
            const rde_component &component = function->components[m];
            const double *shift = component.shift;
            for (int j = 0; j < dim; ++j) shifted[j] = x[j] - shift[j];
            if (is_composition) squared_distances[m] = sphere(shifted, dim);
            values[m] = component_value(component, shifted);
        }
        const Vec result =
            (is_composition ? blend(*function, values, squared_distances) : values[0]) + function->bias;
        if (n - i >= kLanes) {
            store(out + i, result);
        } else {
            double tail[kLanes];
            store(tail, result);
            for (ptrdiff_t k = i; k < n; ++k) out[k] = tail[k - i];
        }
    }
}

}  // namespace
