// Elementary functions, good to a few units in the last place. Coefficients are Chebyshev fits
// (mpmath.chebyfit) on the stated intervals, lowest degree first.
#pragma once

#include "vec.hpp"

namespace {

constexpr double kPi = 3.141592653589793;

// Adding this leaves the nearest integer in the low bits of a number below 2^51.
constexpr double kRounder = 0x1.8p52;

INLINE Vec round(Vec x) { return (x + kRounder) - kRounder; }

// Even and odd degrees form separate chains, which halves the latency of Horner's rule.
template <int N>
INLINE Vec polynomial(Vec x, const double (&c)[N]) {
    static_assert(N % 2 == 0, "the coefficients come in pairs");
    const Vec x2 = x * x;
    Vec even = c[N - 2], odd = c[N - 1];
    UNROLLED for (int i = N - 4; i >= 0; i -= 2) {
        even = fma(even, x2, c[i]);
        odd = fma(odd, x2, c[i + 1]);
    }
    return fma(odd, x, even);
}

// sin(pi x), up to its sign.
INLINE Vec unsigned_sinpi(Vec x) {
    // sin(pi r) / r in r^2, for |r| <= 1/2.
    static constexpr double c[] = {
        3.1415926535897927,  -5.1677127800497855,    2.5501640398618677,    -0.599264528825224,
        0.08214587881631043, -0.0073703643265304155, 0.0004659870158043378, -2.113362735205297e-05};
    const Vec r = x - round(x);
    return r * polynomial(r * r, c);
}

INLINE Vec sinpi(Vec x) { return flip_sign(unsigned_sinpi(x), as_bits(x + kRounder) << 63); }
INLINE Vec sinpi_squared(Vec x) { return square(unsigned_sinpi(x)); }
INLINE Vec cos_turns(Vec x) { return fma(sinpi_squared(x), -2.0, 1.0); }  // cos(2 pi x)

constexpr double kLn2High = 0x1.62e42feep-1, kLn2Low = 0x1.a39ef35793c76p-33;

INLINE Vec power_of_two(Vec k) { return as_real(as_bits(k + (kRounder + 1023)) << 52); }

INLINE Vec exp(Vec x) {
    // exp(r), for |r| <= ln(2) / 2.
    static constexpr double c[] = {
        1.0, 1.0, 0.5000000000000019, 0.1666666666666668, 0.0416666666664881, 0.008333333333319601,
        0.0013888888952314775, 0.00019841269890047113, 2.4801485482328494e-05,
        2.755724091857897e-06, 2.763263963904103e-07, 2.5110037605963777e-08};
    x = min(710.0, max(-746.0, x));
    const Vec k = round(x * 1.4426950408889634), half = round(k * 0.5);
    const Vec r = fma(k, -kLn2Low, fma(k, -kLn2High, x));
    // Two factors, so that results underflow gradually.
    return polynomial(r, c) * power_of_two(half) * power_of_two(k - half);
}

// For x > 0. Zero and subnormal numbers give about -709.
INLINE Vec log(Vec x) {
    // 2 atanh(s) / s in s^2, for |s| <= 3 - 2 sqrt(2).
    static constexpr double c[] = {
        2.0, 0.6666666666666765, 0.3999999999930234, 0.2857142876064168, 0.22222197056726048,
        0.18183631680229329, 0.1531252814836419, 0.14809710360655276};
    constexpr uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    // x = m 2^k, with m between sqrt(1/2) and sqrt(2).
    const Bits moved = as_bits(x) + (one - root_half);
    const Vec m = as_real((moved & 0x000fffffffffffff) + root_half);
    const Vec k = as_real(moved >> 52 | as_bits(0x1p52)) - (0x1p52 + 1023);
    const Vec s = (m - 1.0) / (m + 1.0);
    // x - x carries a NaN through.
    return fma(k, kLn2High, fma(s, polynomial(s * s, c), fma(k, kLn2Low, x - x)));
}

}  // namespace
