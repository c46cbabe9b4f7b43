// The basic functions of CEC2017, one point per lane. Scales are already part of z.
#pragma once

#include "elementary.hpp"

namespace {

INLINE Vec sphere(const Vec *z, int n) {
    Vec even = 0.0, odd = n % 2 ? square(z[n - 1]) : 0.0;
    for (int i = 0; i + 1 < n; i += 2) {
        even = fma(z[i], z[i], even);
        odd = fma(z[i + 1], z[i + 1], odd);
    }
    return even + odd;
}

INLINE Vec powers(const Vec *z, int n) {
    Vec sum = 0.0;
    for (int i = 0; i < n; ++i) {
        Vec power = 1.0, base = abs(z[i]);
        for (int exponent = i + 1; exponent; exponent /= 2, base = square(base))
            if (exponent % 2) power = power * base;
        sum += power;
    }
    return sum;
}

INLINE Vec zakharov(const Vec *z, int n) {
    Vec s = 0.0;
    for (int i = 0; i < n; ++i) s += z[i] * (0.5 * (i + 1));
    return sphere(z, n) + square(s) + square(square(s));
}

// Rosenbrock's term at (a + 1, b + 1).
INLINE Vec valley(Vec a, Vec b) {
    const Vec across = fma(a, a + 2.0, -b);
    return fma(100.0 * across, across, a * a);
}

INLINE Vec rosenbrock(const Vec *z, int n) {
    Vec sum = 0.0;
    for (int i = 0; i + 1 < n; ++i) sum += valley(z[i], z[i + 1]);
    return sum;
}

// 10 (n - sum of cos(2 pi z)), as 20 sin^2(pi z), which cancels nothing near the optimum.
INLINE Vec ripples(const Vec *z, int n) {
    Vec sum = 0.0;
    for (int i = 0; i < n; ++i) {
        const Vec s = unsigned_sinpi(z[i]);
        sum = fma(s, s, sum);
    }
    return 20.0 * sum;
}

// Lunacek's two funnels; with `ripples` they make the bi-Rastrigin function.
INLINE Vec funnels(const Vec *z, int n) {
    const double depth = 1 - 1 / (2 * __builtin_sqrt(n + 20.0) - 8.2);
    const double gap = 2.5 + __builtin_sqrt(5.25 / depth);
    Vec far = 0.0;
    for (int i = 0; i < n; ++i) far += square(z[i] + gap);
    return min(sphere(z, n), fma(far, depth, n));
}

INLINE Vec schaffer7(const Vec *z, int n) {
    // Three short loops overlap their iterations; one long chain would not.
    Vec t[RDE_MAX_DIM], sum = 0.0;
    for (int i = 0; i + 1 < n; ++i) t[i] = log(fma(z[i], z[i], square(z[i + 1])));
    for (int i = 0; i + 1 < n; ++i) t[i] = exp(0.05 * t[i]);  // s^(1/10)
    for (int i = 0; i + 1 < n; ++i) {
        const Vec fifth_root = square(t[i]), root = square(fifth_root) * t[i];
        sum += fma(root, sinpi_squared(fifth_root * (50 / kPi)), root);
    }
    return square(sum / (n - 1.0));
}

INLINE Vec levy(const Vec *z, int n) {
    const auto offset = [=](int i) { return fma(z[i], 0.25, -0.25); };  // w - 1
    const Vec last = offset(n - 1);
    Vec sum = sinpi_squared(offset(0)) + square(last) * (1.0 + sinpi_squared(last + last));
    for (int i = 0; i + 1 < n; ++i) {
        const Vec w = offset(i);
        sum = fma(w * w, fma(sinpi_squared(w + 1 / kPi), 10.0, 1.0), sum);
    }
    return sum;
}

INLINE Vec schwefel(const Vec *z, int n) {
    Vec height[RDE_MAX_DIM], angle[RDE_MAX_DIM], penalty = 0.0, sum = 0.0;
    for (int i = 0; i < n; ++i) {
        const Vec w = z[i] + 420.9687462275036, size = abs(w);
        const Vec to_multiple = fma(fma(size, 1 / 500.0, kRounder) - kRounder, 500.0, -size);
        const Vec folded = select(0.0 < to_multiple, to_multiple, to_multiple + 500.0);
        const Mask is_beyond = 500.0 < size;
        const Vec r = select(is_beyond, folded, size), excess = select(is_beyond, size - 500.0, 0.0);
        penalty = fma(excess, excess, penalty);
        height[i] = flip_sign(r, as_bits(w));
        angle[i] = sqrt(r);
    }
    for (int i = 0; i < n; ++i) sum += fma(-height[i], sinpi(angle[i] * (1 / kPi)), 418.9828872724338);
    return fma(penalty, 1e-4 / n, sum);
}

INLINE Vec ackley(const Vec *z, int n) {
    const Vec radius = sqrt(sphere(z, n) * (1.0 / n));
    const Vec mean_cosine = fma(ripples(z, n), -0.1 / n, 1.0);
    return fma(exp(-0.2 * radius), -20.0, 20.0) + (2.718281828459045 - exp(mean_cosine));
}

// Each term is 2 sin^2(pi 3^j z) / 2^j. Cubing cos + i sin triples the angle and, unlike the
// triple-angle formula for the sine alone, never amplifies an error more than threefold.
INLINE Vec weierstrass(const Vec *z, int n) {
    Vec sines[RDE_MAX_DIM], cosines[RDE_MAX_DIM], sum = 0.0;
    for (int i = 0; i < n; ++i) {
        sines[i] = sinpi(z[i]);
        cosines[i] = cos_turns(0.5 * z[i]);
    }
    double weight = 2;
    for (int j = 0; j <= 20; ++j, weight /= 2) {
        Vec level = 0.0;
        for (int i = 0; i < n; ++i) {
            const Vec s2 = square(sines[i]), c2 = square(cosines[i]);
            level += s2;
            sines[i] = sines[i] * fma(c2, 3.0, -s2);
            cosines[i] = cosines[i] * fma(s2, -3.0, c2);
        }
        sum = fma(level, weight, sum);
    }
    return sum;
}

// Here z[i] is the definition's z[i] / (2 pi sqrt(i + 1)): the cosine's angle, in turns.
INLINE Vec griewank(const Vec *z, int n) {
    Vec sum = 0.0, product = 1.0, position = 0.0;
    for (int i = 0; i < n; ++i) {
        position += 1.0;
        sum = fma(z[i] * position, z[i], sum);
        product = product * cos_turns(z[i]);
    }
    return fma(sum, kPi * kPi / 1000, 1.0 - product);
}

INLINE Vec katsuura(const Vec *z, int n) {
    Vec product = 1.0;
    for (int i = 0; i < n; ++i) {
        // d(2^j z) / 2^j is the distance from z to the nearest multiple of 2^-j.
        const Vec fraction = z[i] - round(z[i]);
        Vec sum = 0.0;
        double rounder = kRounder;
        UNROLLED for (int j = 1; j <= 32; ++j) {
            rounder /= 2;
            sum += abs(fraction - ((fraction + rounder) - rounder));
        }
        product = product * fma(sum, i + 1.0, 1.0);
    }
    const Vec exponent = 10.0 * exp(-1.2 * log(n));
    return (exp(exponent * log(product)) - 1.0) * (10.0 / (n * n));
}

// What HappyCat and HGBat share.
struct Moments {
    Vec sum = 0.0, squares = 0.0, bowl;

    INLINE Moments(const Vec *z, int n) {
        for (int i = 0; i < n; ++i) {
            const Vec y = z[i] - 1.0;
            sum += y;
            squares += y * y;
        }
        bowl = (0.5 * squares + sum) / n + 0.5;
    }
};

INLINE Vec happycat(const Vec *z, int n) {
    const Moments m(z, n);
    return sqrt(sqrt(abs(m.squares - n))) + m.bowl;
}

INLINE Vec hgbat(const Vec *z, int n) {
    const Moments m(z, n);
    return sqrt(abs(square(m.squares) - square(m.sum))) + m.bowl;
}

INLINE Vec grierosen(const Vec *z, int n) {
    Vec sum = 0.0;
    for (int i = 0, before = n - 1; i < n; before = i++) {
        const Vec r = valley(z[before], z[i]);
        sum += fma(r * (1 / 4000.0), r, 2.0 * sinpi_squared(r * (0.5 / kPi)));
    }
    return sum;
}

INLINE Vec schaffer6(const Vec *z, int n) {
    Vec angle[RDE_MAX_DIM], damping[RDE_MAX_DIM], sum = 0.5 * n;
    for (int i = 0, before = n - 1; i < n; before = i++) {
        const Vec q = fma(z[before], z[before], square(z[i]));
        angle[i] = sqrt(q);
        damping[i] = square(fma(q, 0.001, 1.0));
    }
    for (int i = 0; i < n; ++i) sum += (sinpi_squared(angle[i] * (1 / kPi)) - 0.5) / damping[i];
    return sum;
}

Vec basic_function(rde_formula formula, const Vec *z, int n) {
    switch (formula) {
    case RDE_SPHERE: return sphere(z, n);
    case RDE_POWERS: return powers(z, n);
    case RDE_ZAKHAROV: return zakharov(z, n);
    case RDE_ROSENBROCK: return rosenbrock(z, n);
    case RDE_RASTRIGIN: return sphere(z, n) + ripples(z, n);
    case RDE_SCHAFFER7: return schaffer7(z, n);
    case RDE_LEVY: return levy(z, n);
    case RDE_SCHWEFEL: return schwefel(z, n);
    case RDE_ACKLEY: return ackley(z, n);
    case RDE_WEIERSTRASS: return weierstrass(z, n);
    case RDE_GRIEWANK: return griewank(z, n);
    case RDE_KATSUURA: return katsuura(z, n);
    case RDE_HAPPYCAT: return happycat(z, n);
    case RDE_HGBAT: return hgbat(z, n);
    case RDE_GRIEROSEN: return grierosen(z, n);
    case RDE_SCHAFFER6: return schaffer6(z, n);
    case RDE_FUNNELS: return funnels(z, n);
    case RDE_RIPPLES: return ripples(z, n);
    }
    __builtin_unreachable();
}

}  // namespace
