// Mutation, crossover, jump and repair, on eight coordinates of one trial at a time.
#pragma once

#include "random.hpp"

namespace {

INLINE Vec mutate(const rde_recipe &recipe, Vec base, ptrdiff_t j) {
    const Vec guided = fma(load(recipe.donor[0] + j) - base, recipe.guide_scale, base);
    return fma(load(recipe.donor[1] + j) - load(recipe.donor[2] + j), recipe.scale, guided);
}

// Random bits, read as a signed number, fall below this with the given chance.
INLINE Bits threshold(double chance) {
    const double limit = (chance - 0.5) * 0x1p64;
    return uint64_t(int64_t(limit < 0x1p63 ? limit : 0x1p63 - 1024));
}

INLINE Vec jump(Generator &random, const rde_variation &variation, Vec base, ptrdiff_t j) {
    const Vec moved = fma(random.cauchy(), load(variation.jump_scale + j), base);
    return variation.jump_share < 1 ? select(random.uniform() < variation.jump_share, moved, base) : moved;
}

INLINE Mask is_outside(const rde_box &box, Vec x, ptrdiff_t j) {
    return (x < load(box.lower + j)) | (load(box.upper + j) < x);
}

INLINE Vec repair(Generator &random, const rde_variation &variation, Vec x, Vec base, ptrdiff_t j) {
    const Vec lower = load(variation.box.lower + j), upper = load(variation.box.upper + j);
    const Vec mended = variation.redraws ? min(fma(random.uniform(), upper - lower, lower), upper)
                                         : 0.5 * (select(x < lower, lower, upper) + base);
    return select(is_outside(variation.box, x, j), mended, x);
}

// Returns how many coordinates came from the mutant, if kCounts.
template <bool kJumps, bool kCounts>
INLINE int build_trial(Generator &random, const rde_variation &variation, const rde_recipe recipe,
                       double *row) {
    const Bits rate = threshold(recipe.rate);
    const ptrdiff_t dim = variation.box.dim;
    Vec coordinate = lane_numbers();
    Bits bits = 0;
    Mask has_left{};
    int n_taken = 0;
    for (ptrdiff_t j = 0; j < dim; j += kLanes, coordinate += kLanes) {
        // One draw decides four coordinates per lane, each by another 16 leading bits.
        bits = j % (4 * kLanes) ? rotate(bits, 16) : random.bits();
        const Mask from_mutant = less_signed(bits, rate) | (coordinate == recipe.forced);
        const Vec base = load(recipe.base + j);
        const Vec inherited = kJumps ? jump(random, variation, base, j) : base;
        Vec mutant = mutate(recipe, base, j);
        if (!variation.confines && any(is_outside(variation.box, mutant, j)))
            mutant = repair(random, variation, mutant, base, j);
        const Vec trial = select(from_mutant, mutant, inherited);
        store(row + j, trial);
        has_left = has_left | is_outside(variation.box, trial, j);
        if (kCounts) n_taken += count(from_mutant & (coordinate < double(dim)));
    }
    // With the base inside, repairing the finished trial repairs the mutant's coordinates too.
    if (variation.confines && any(has_left))
        for (ptrdiff_t j = 0; j < dim; j += kLanes)
            store(row + j, repair(random, variation, load(row + j), load(recipe.base + j), j));
    return n_taken;
}

template <bool kCounts>
INLINE void build_batch(rde_stream *stream, const rde_variation variation, const rde_recipe *recipes,
                        ptrdiff_t n, double *rows, double *taken) {
    Generator random(stream);
    for (ptrdiff_t i = 0; i < n; ++i, rows += padded(variation.box.dim)) {
        const int n_taken = recipes[i].jumps
                                ? build_trial<true, kCounts>(random, variation, recipes[i], rows)
                                : build_trial<false, kCounts>(random, variation, recipes[i], rows);
        if (kCounts) taken[i] = double(n_taken) / variation.box.dim;
    }
}

void build_trials(rde_stream *stream, const rde_variation *variation, const rde_recipe *recipes,
                  ptrdiff_t n, double *rows, double *taken) {
    if (taken) build_batch<true>(stream, *variation, recipes, n, rows, taken);
    else build_batch<false>(stream, *variation, recipes, n, rows, taken);
}

}  // namespace
