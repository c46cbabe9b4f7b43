# The formulas of the problems in catalog.py, in its order and with its letters (L stands for l).
# Each returns f and fills g, where g[0] is the papers' g1. The scale of a constraint matters to
# any sum of violations, so each keeps the form that its source gives it.

from libc.math cimport M_PI, M_SQRT1_2, M_SQRT2, fabs, sqrt

from cython_core.designs.elementary cimport arcsin, cube, exp, fourth, log, square

ctypedef double (*Formula)(const double* x, double* g) noexcept nogil


cdef inline double weld(const double* x, double* g, double alpha, double beta) noexcept nogil:
    """What all welded beams share: the cost, and the limits on shear, bending and the weld."""
    h, L, t, b = x[0], x[1], x[2], x[3]
    R = sqrt(L * L / 4 + square(h + t) / 4)
    J = alpha * h * L * (L * L / beta + square(h + t) / 4)
    u = 6000 / (M_SQRT2 * h * L)
    v = 6000 * (14 + L / 2) * R / J
    g[0] = sqrt(u * u + u * v * L / R + v * v) - 13600
    g[1] = 504000 / (b * t * t) - 30000
    g[2] = h - b
    return 1.10471 * h * h * L + 0.04811 * t * b * (14 + L)


cdef inline double buckling_load(double t, double b, double divisor) noexcept nogil:
    return 4.013 * 30e6 * t * cube(b) * (1 - t * sqrt(0.625) / 28) / (196 * divisor)


cdef inline double beam_of_seven_limits(
    const double* x, double* g, double beta, double kappa
) noexcept nogil:
    h, L, t, b = x[0], x[1], x[2], x[3]
    g[3] = kappa * h * h + 0.04811 * t * b * (14 + L) - 5
    g[4] = 0.125 - h
    g[5] = 2.1952 / (cube(t) * b) - 0.25
    g[6] = 6000 - buckling_load(t, b, 6)
    return weld(x, g, 2 * M_SQRT2, beta)


cdef inline double welded_beam(const double* x, double* g) noexcept nogil:
    return beam_of_seven_limits(x, g, 12, 0.10471)


cdef inline double welded_beam_j4(const double* x, double* g) noexcept nogil:
    return beam_of_seven_limits(x, g, 4, 1.10471)


cdef inline double welded_beam_cec2020(const double* x, double* g) noexcept nogil:
    t, b = x[2], x[3]
    g[3] = 3.2928 / (t * t * b) - 0.25
    g[4] = 6000 - buckling_load(t, b, sqrt(30))
    return weld(x, g, 2 * M_SQRT2, 4)


cdef inline double welded_beam_deb(const double* x, double* g) noexcept nogil:
    t, b = x[2], x[3]
    g[3] = 6000 - 64746.022 * (1 - 0.0282346 * t) * t * cube(b)
    g[4] = 2.1952 / (cube(t) * b) - 0.25
    return weld(x, g, M_SQRT2, 12)


cdef inline double pressure_vessel(const double* x, double* g) noexcept nogil:
    s, h, R, L = x[0], x[1], x[2], x[3]
    g[0] = 0.0193 * R - s
    g[1] = 0.00954 * R - h
    g[2] = 1296000 - M_PI * R * R * L - 4 * M_PI * cube(R) / 3
    g[3] = L - 240
    return 0.6224 * s * R * L + 1.7781 * h * R * R + 3.1661 * s * s * L + 19.84 * s * s * R


cdef inline double spring(const double* x, double* g) noexcept nogil:
    d, D, N = x[0], x[1], x[2]
    g[0] = 1 - cube(D) * N / (71785 * fourth(d))
    g[1] = (4 * D * D - d * D) / (12566 * cube(d) * (D - d)) + 1 / (5108 * d * d) - 1
    g[2] = 1 - 140.45 * d / (D * D * N)
    g[3] = (d + D) / 1.5 - 1
    return (N + 2) * D * d * d


cdef inline double gearbox_weight(const double* x, double alpha) noexcept nogil:
    b, m, z, p, q, d, e = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    return (
        0.7854 * b * m * m * (3.3333 * z * z + 14.9334 * z - 43.0934)
        - 1.508 * b * (d * d + e * e)
        + alpha * (cube(d) + cube(e))
        + 0.7854 * (p * d * d + q * e * e)
    )


cdef inline double speed_reducer(const double* x, double* g) noexcept nogil:
    b, m, z, p, q, d, e = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    A = sqrt(square(745 * p / (m * z)) + 16.9e6)
    B = sqrt(square(745 * q / (m * z)) + 157.5e6)
    g[0] = 27 / (b * m * m * z) - 1
    g[1] = 397.5 / (b * m * m * z * z) - 1
    g[2] = 1.93 * cube(p) / (m * z * fourth(d)) - 1
    g[3] = 1.93 * cube(q) / (m * z * fourth(e)) - 1
    g[4] = A / (110 * cube(d)) - 1
    g[5] = B / (85 * cube(e)) - 1
    g[6] = m * z / 40 - 1
    g[7] = 5 * m / b - 1
    g[8] = b / (12 * m) - 1
    g[9] = (1.5 * d + 1.9) / p - 1
    g[10] = (1.1 * e + 1.9) / q - 1
    return gearbox_weight(x, 7.4777)


cdef inline double speed_reducer_cec2020(const double* x, double* g) noexcept nogil:
    b, m, z, p, q, d, e = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    A = sqrt(square(745 * p / (m * z)) + 16.91e6)
    B = sqrt(square(745 * q / (m * z)) + 157.5e6)
    g[0] = 27 - b * m * m * z
    g[1] = 397.5 - b * m * m * z * z
    g[2] = 1.93 - m * z * fourth(d) / cube(p)
    g[3] = 1.93 - m * z * fourth(e) / cube(q)
    g[4] = 10 * A / cube(d) - 1100
    g[5] = 10 * B / cube(e) - 850
    g[6] = m * z - 40
    g[7] = 5 - b / m
    g[8] = b / m - 12
    g[9] = 1.5 * d + 1.9 - p
    g[10] = 1.1 * e + 1.9 - q
    return gearbox_weight(x, 7.477)


cdef inline double three_bar_truss(const double* x, double* g) noexcept nogil:
    a, b = x[0], x[1]
    q = M_SQRT2 * a * a + 2 * a * b
    g[0] = 2 * (M_SQRT2 * a + b) / q - 2
    g[1] = 2 * b / q - 2
    g[2] = 2 / (a + M_SQRT2 * b) - 2
    return 100 * (2 * M_SQRT2 * a + b)


cdef inline double gear_train(const double* x, double* g) noexcept nogil:
    a, b, c, d = x[0], x[1], x[2], x[3]
    return square(1 / 6.931 - b * c / (a * d))


cdef inline double cantilever_beam(const double* x, double* g) noexcept nogil:
    x1, x2, x3, x4, x5 = x[0], x[1], x[2], x[3], x[4]
    g[0] = 61 / cube(x1) + 37 / cube(x2) + 19 / cube(x3) + 7 / cube(x4) + 1 / cube(x5) - 1
    return 0.0624 * (x1 + x2 + x3 + x4 + x5)


cdef inline double i_beam(const double* x, double* g) noexcept nogil:
    h, b, w, t = x[0], x[1], x[2], x[3]
    u = h - 2 * t
    g[0] = 2 * b * t + w * u - 300
    g[1] = (
        180000 * h / (w * cube(u) + 2 * b * t * (4 * t * t + 3 * h * u))
        + 15000 * b / (u * cube(w) + 2 * t * cube(b))
        - 6
    )
    return 5000 / (w * cube(u) / 12 + b * cube(t) / 6 + b * t * square(h - t) / 2)


cdef inline double tubular_column(const double* x, double* g) noexcept nogil:
    d, t = x[0], x[1]
    g[0] = 2500 / (500 * M_PI * d * t) - 1
    g[1] = 8 * 2500 * square(250) / (cube(M_PI) * 850000 * d * t * (d * d + t * t)) - 1
    return 9.8 * d * t + 2 * d


cdef inline double tubular_column_rounded(const double* x, double* g) noexcept nogil:
    d, t = x[0], x[1]
    g[0] = 1.59 - d * t
    g[1] = 47.4 - d * t * (d * d + t * t)
    return 9.8 * d * t + 2 * d


cdef inline double piston_lever(const double* x, double* g) noexcept nogil:
    H, B, D, X = x[0], x[1], x[2], x[3]
    c = M_SQRT1_2
    L1 = sqrt(square(X - B) + H * H)
    L2 = sqrt(square(c * X + H) + square(B - c * X))
    R = fabs(H * (B - c * X) - X * (c * X + H)) / L1
    g[0] = 2400000 * c - 375 * M_PI * D * D * R
    g[1] = 10000 * (240 - X) - 1800000
    g[2] = 1.2 * (L2 - L1) - L1
    g[3] = D / 2 - B
    return M_PI * D * D * (L2 - L1) / 4


cdef inline double corrugated_bulkhead(const double* x, double* g) noexcept nogil:
    b, h, L, t = x[0], x[1], x[2], x[3]
    s = b + sqrt(fabs(L * L - h * h))
    g[0] = 8.94 * s - t * h * (0.4 * b + L / 6)
    g[1] = 2.2 * exp(4 / 3.0 * log(8.94 * s)) - t * h * h * (0.2 * b + L / 12)
    g[2] = 0.0156 * b + 0.15 - t
    g[3] = 0.0156 * L + 0.15 - t
    g[4] = 1.05 - t
    g[5] = h - L
    return 5.885 * t * (b + L) / s


cdef inline double car_side_impact(const double* x, double* g) noexcept nogil:
    x1, x2, x3, x4, x5, x6 = x[0], x[1], x[2], x[3], x[4], x[5]
    x7, x8, x9, x10, x11 = x[6], x[7], x[8], x[9], x[10]
    g[0] = 1.16 - 0.3717 * x2 * x4 - 0.00931 * x2 * x10 - 0.484 * x3 * x9 + 0.01343 * x6 * x10 - 1
    g[1] = (
        0.261 - 0.0159 * x1 * x2 - 0.188 * x1 * x8 - 0.019 * x2 * x7 + 0.0144 * x3 * x5
        + 0.0008757 * x5 * x10 + 0.08045 * x6 * x9 + 0.00139 * x8 * x11 + 0.00001575 * x10 * x11
        - 0.32
    )
    g[2] = (
        0.214 + 0.00817 * x5 - 0.131 * x1 * x8 - 0.0704 * x1 * x9 + 0.03099 * x2 * x6
        - 0.018 * x2 * x7 + 0.0208 * x3 * x8 + 0.121 * x3 * x9 - 0.00364 * x5 * x6
        + 0.0007715 * x5 * x10 - 0.0005354 * x6 * x10 + 0.00121 * x8 * x11 + 0.00184 * x9 * x10
        - 0.02 * x2 * x2 - 0.32
    )
    g[3] = (
        0.74 - 0.61 * x2 - 0.163 * x3 * x8 + 0.001232 * x3 * x10 - 0.166 * x7 * x9
        + 0.227 * x2 * x2 - 0.32
    )
    g[4] = (
        28.98 + 3.818 * x3 - 4.2 * x1 * x2 + 0.0207 * x5 * x10 + 6.63 * x6 * x9 - 7.7 * x7 * x8
        + 0.32 * x9 * x10 - 32
    )
    g[5] = (
        33.86 + 2.95 * x3 + 0.1792 * x10 - 5.057 * x1 * x2 - 11 * x2 * x8 - 0.0215 * x5 * x10
        - 9.98 * x7 * x8 + 22 * x8 * x9 - 32
    )
    g[6] = 46.36 - 9.9 * x2 - 12.9 * x1 * x8 + 0.1107 * x3 * x10 - 32
    g[7] = (
        4.72 - 0.5 * x4 - 0.19 * x2 * x3 - 0.0122 * x4 * x10 + 0.009325 * x6 * x10
        + 0.000191 * x11 * x11 - 4
    )
    g[8] = (
        10.58 - 0.674 * x1 * x2 - 1.95 * x2 * x8 + 0.02054 * x3 * x10 - 0.0198 * x4 * x10
        + 0.028 * x6 * x10 - 9.9
    )
    g[9] = (
        16.45 - 0.489 * x3 * x7 - 0.843 * x5 * x6 + 0.0432 * x9 * x10 - 0.0556 * x9 * x11
        - 0.000786 * x11 * x11 - 15.7
    )
    return 1.98 + 4.9 * x1 + 6.67 * x2 + 6.98 * x3 + 4.01 * x4 + 1.78 * x5 + 2.73 * x7


cdef inline double concrete_beam(const double* x, double* g) noexcept nogil:
    A, b, h = x[0], x[1], x[2]
    g[0] = b / h - 4
    g[1] = 180 + 7.375 * A * A / h - A * b
    return 29.4 * A + 0.6 * b * h


cdef inline double brake(const double* x, double* g, bint is_cec2020) noexcept nogil:
    r, R, t, F, Z = x[0], x[1], x[2], x[3], x[4]
    A = R * R - r * r
    C = cube(R) - cube(r)
    omega = 25 * M_PI / 3
    p = F / (M_PI * A)
    if is_cec2020:
        M = 0.4 * F * Z * C / A
        V = 2 * omega * C / (3 * R * R * r * r)
    else:
        M = F * Z * C / (3000 * A)
        V = omega * C / (1500 * A)
    T = 55 * omega / (M + 3)
    g[0] = 20 + r - R
    g[1] = (Z + 1) * (t + 0.5) - 30
    g[2] = p - 1
    g[3] = p * V - 10
    g[4] = V - 10
    g[5] = T - 15
    g[6] = 60 - M
    g[7] = -T
    return 0.0000078 * M_PI * A * t * (Z + 1)


cdef inline double clutch_brake(const double* x, double* g) noexcept nogil:
    return brake(x, g, False)


cdef inline double clutch_brake_cec2020(const double* x, double* g) noexcept nogil:
    return brake(x, g, True)


cdef inline double load_capacity(double m, double b, double Z, double p, double q) noexcept nogil:
    # A product of powers, taken as a sum of logarithms.
    gamma = b / m
    log_minus, log_plus = log(1 - gamma), log(1 + gamma)
    log_y = (
        log(1.04) + 1.72 * (log_minus - log_plus)
        + 0.41 * log(p * (2 * q - 1) / (q * (2 * p - 1)))
    )
    log_c = (
        -0.3 * log(1 + exp(10 / 3.0 * log_y)) + 0.3 * log(gamma) + 1.39 * log_minus
        - log_plus / 3 + 0.41 * log(2 * p / (2 * p - 1))
    )
    factor, exponent = 1.0, 1.8
    if b > 25.4:
        factor, exponent = 3.647, 1.4
    return factor * 37.91 * exp(log_c + 2 / 3.0 * log(Z) + exponent * log(b))


cdef inline double rolling_bearing_cec2020(const double* x, double* g) noexcept nogil:
    m, b, Z, p, q = x[0], x[1], x[2], x[3], x[4]
    k1, k2, epsilon, e, zeta = x[5], x[6], x[7], x[8], x[9]
    T = 70 - 2 * b
    u = 35 - 0.75 * T
    v = 80 - T / 4 - b
    # Sources have 2 pi - 2 arccos((u^2 + v^2 - w^2) / (2 u v)), where w = 45 + T / 4 equals v.
    phi = M_PI + 2 * arcsin(u / (2 * v))
    g[0] = Z - 1 - phi / (2 * arcsin(b / m))
    g[1] = 70 * k1 - 2 * b
    g[2] = 2 * b - 70 * k2
    g[3] = 30 * zeta - b
    g[4] = 125 - m
    g[5] = m - 250 * (0.5 + e)
    g[6] = epsilon * b - (160 - m - b) / 2
    g[7] = 0.515 - p
    g[8] = 0.515 - q
    return load_capacity(m, b, Z, p, q)


cdef inline double rolling_bearing(const double* x, double* g) noexcept nogil:
    return -rolling_bearing_cec2020(x, g)
