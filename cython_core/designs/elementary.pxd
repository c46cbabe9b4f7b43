# Powers, logarithms and arcsines with the same bits on every machine, which libm's do not have.
# Cython turns ** into libm's pow, so the formulas use these in its place.

from libc.math cimport INFINITY, M_LN2, M_SQRT1_2, NAN, frexp, sqrt

from cython_core._simd cimport simd


cdef inline double square(double x) noexcept nogil:
    return x * x


cdef inline double cube(double x) noexcept nogil:
    return x * x * x


cdef inline double fourth(double x) noexcept nogil:
    return square(x * x)


cdef inline double exp(double x) noexcept nogil:
    return simd.exp(x)


cdef inline double odd_series(double s, double z) noexcept nogil:
    """s (1 + z/3 + z^2/5 + ...): atanh(s) if z = s^2, atan(s) if z = -s^2. For |s| < 0.172."""
    cdef double w = z * z
    cdef double even = 1 + w * (1 / 5.0 + w * (1 / 9.0 + w * (1 / 13.0 + w * (1 / 17.0))))
    cdef double odd = 1 / 3.0 + w * (1 / 7.0 + w * (1 / 11.0 + w * (1 / 15.0 + w * (1 / 19.0))))
    return s * (even + z * odd)


cdef inline double log(double x) noexcept nogil:
    cdef int k
    if x <= 0:
        return -INFINITY if x == 0 else NAN
    # x = m 2^k, with m between sqrt(1/2) and sqrt(2). No branch, as it would be a coin toss.
    cdef double m = frexp(x, &k)
    cdef int is_low = m < M_SQRT1_2
    m *= 1 + is_low
    k -= is_low
    cdef double s = (m - 1) / (m + 1)
    return k * M_LN2 + 2 * odd_series(s, s * s)


cdef inline double arcsin(double x) noexcept nogil:
    """Good to a few units in the last place for |x| < 0.6; the bearing's box needs 0.32."""
    cdef double c = 1 + sqrt(1 - x * x)
    cdef double t = x / (c + sqrt(2 * c))  # the tangent of a quarter of the angle
    return 4 * odd_series(t, -t * t)
