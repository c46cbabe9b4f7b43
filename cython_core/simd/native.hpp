// One hardware register, and the few operations on it that differ between instruction sets.
#pragma once

#include <stdint.h>

#if defined(RDE_AVX512) || defined(RDE_AVX2)
#include <immintrin.h>
#endif

#define INLINE inline __attribute__((always_inline))

// Internal linkage throughout: the linker must not swap one instruction set's copy for another's.
namespace {
namespace native {

#if defined(RDE_AVX512)
constexpr int kLanes = 8, kAccumulators = 16;
#elif defined(RDE_AVX2)
constexpr int kLanes = 4, kAccumulators = 12;
#else
constexpr int kLanes = 2, kAccumulators = 12;
#endif

typedef double Real __attribute__((vector_size(8 * kLanes)));
typedef uint64_t Word __attribute__((vector_size(8 * kLanes)));
typedef int64_t Signed __attribute__((vector_size(8 * kLanes)));

#if defined(RDE_AVX512)

using Mask = __mmask8;
INLINE Real splat(double x) { return _mm512_set1_pd(x); }
INLINE Real fma(Real a, Real b, Real c) { return _mm512_fmadd_pd(a, b, c); }
INLINE Real sqrt(Real x) { return _mm512_maskz_sqrt_pd(0xff, x); }
INLINE Mask less(Real a, Real b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE Mask at_most(Real a, Real b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE Mask equal(Real a, Real b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE Mask less(Signed a, Signed b) { return _mm512_cmplt_epi64_mask(__m512i(a), __m512i(b)); }
INLINE Real select(Mask m, Real yes, Real no) { return _mm512_mask_blend_pd(m, no, yes); }
INLINE unsigned lane_bits(Mask m) { return m; }
INLINE Word count_if(Mask m, Word n) {
    return Word(_mm512_mask_add_epi64(__m512i(n), m, __m512i(n), _mm512_set1_epi64(1)));
}
INLINE void store_truncated(int *out, Real x) {
    _mm256_storeu_si256(reinterpret_cast<__m256i *>(out), _mm512_maskz_cvttpd_epi32(0xff, x));
}
INLINE void transpose(Real (&r)[kLanes]) {
    // Swaps the off-diagonal blocks of size 1, then 2, then 4.
    const Signed lane = {0, 1, 2, 3, 4, 5, 6, 7};
#pragma GCC unroll 3
    for (int size = 1; size < kLanes; size *= 2) {
        const Signed low = lane + (((lane & size) != 0) & (kLanes - size));
#pragma GCC unroll 8
        for (int i = 0; i < kLanes; ++i) {
            if (i & size) continue;
            const Real a = r[i], b = r[i + size];
            r[i] = _mm512_permutex2var_pd(a, __m512i(low), b);
            r[i + size] = _mm512_permutex2var_pd(a, __m512i(low + size), b);
        }
    }
}

#else

using Mask = Signed;
INLINE Mask less(Real a, Real b) { return Mask(a < b); }
INLINE Mask at_most(Real a, Real b) { return Mask(a <= b); }
INLINE Mask equal(Real a, Real b) { return Mask(a == b); }
INLINE Mask less(Signed a, Signed b) { return Mask(a < b); }
INLINE Word count_if(Mask m, Word n) { return n - Word(m); }

#if defined(RDE_AVX2)

INLINE Real splat(double x) { return _mm256_set1_pd(x); }
INLINE Real fma(Real a, Real b, Real c) { return _mm256_fmadd_pd(a, b, c); }
INLINE Real sqrt(Real x) { return _mm256_sqrt_pd(x); }
INLINE Real select(Mask m, Real yes, Real no) { return _mm256_blendv_pd(no, yes, Real(m)); }
INLINE unsigned lane_bits(Mask m) { return _mm256_movemask_pd(Real(m)); }
INLINE void store_truncated(int *out, Real x) {
    _mm_storeu_si128(reinterpret_cast<__m128i *>(out), _mm256_cvttpd_epi32(x));
}
INLINE void transpose(Real (&r)[kLanes]) {
    const Real a = _mm256_unpacklo_pd(r[0], r[1]), b = _mm256_unpackhi_pd(r[0], r[1]);
    const Real c = _mm256_unpacklo_pd(r[2], r[3]), d = _mm256_unpackhi_pd(r[2], r[3]);
    r[0] = _mm256_permute2f128_pd(a, c, 0x20);
    r[1] = _mm256_permute2f128_pd(b, d, 0x20);
    r[2] = _mm256_permute2f128_pd(a, c, 0x31);
    r[3] = _mm256_permute2f128_pd(b, d, 0x31);
}

#else

INLINE Real splat(double x) { return Real{x, x}; }
// One instruction on ARM. On an x86 without AVX2 it is a slow call, the price of equal bits.
INLINE Real fma(Real a, Real b, Real c) {
    return Real{__builtin_fma(a[0], b[0], c[0]), __builtin_fma(a[1], b[1], c[1])};
}
INLINE Real sqrt(Real x) { return Real{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])}; }
INLINE Real select(Mask m, Real yes, Real no) { return Real((m & Mask(yes)) | (~m & Mask(no))); }
INLINE unsigned lane_bits(Mask m) { return (m[0] & 1) | (m[1] & 2); }
INLINE void store_truncated(int *out, Real x) {
    out[0] = int(x[0]);
    out[1] = int(x[1]);
}
INLINE void transpose(Real (&r)[kLanes]) {
    const Real a = r[0], b = r[1];
    r[0] = Real{a[0], b[0]};
    r[1] = Real{a[1], b[1]};
}

#endif
#endif

}  // namespace native
}  // namespace
