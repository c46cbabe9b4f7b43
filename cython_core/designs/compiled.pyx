"""Evaluates a design problem's formulas for a batch of points."""

from libc.math cimport INFINITY, isfinite

import numpy as np

from cython_core._simd cimport RDE_MAX_DIM
from cython_core.designs cimport formulas
from cython_core.designs.formulas cimport Formula
from cython_core.function cimport checked_points
from cython_core.model cimport Model

# Each formula's address, and how many constraints it fills. A variant that is not listed differs
# from its problem's first only in its variables.
cdef dict FORMULAS = {
    "welded-beam": (<size_t>formulas.welded_beam, 7),
    "welded-beam-j4": (<size_t>formulas.welded_beam_j4, 7),
    "welded-beam-cec2020": (<size_t>formulas.welded_beam_cec2020, 5),
    "welded-beam-deb": (<size_t>formulas.welded_beam_deb, 5),
    "pressure-vessel": (<size_t>formulas.pressure_vessel, 4),
    "spring": (<size_t>formulas.spring, 4),
    "speed-reducer": (<size_t>formulas.speed_reducer, 11),
    "speed-reducer-cec2020": (<size_t>formulas.speed_reducer_cec2020, 11),
    "three-bar-truss": (<size_t>formulas.three_bar_truss, 3),
    "gear-train": (<size_t>formulas.gear_train, 0),
    "cantilever-beam": (<size_t>formulas.cantilever_beam, 1),
    "i-beam": (<size_t>formulas.i_beam, 2),
    "tubular-column": (<size_t>formulas.tubular_column, 2),
    "tubular-column-rounded": (<size_t>formulas.tubular_column_rounded, 2),
    "piston-lever": (<size_t>formulas.piston_lever, 4),
    "corrugated-bulkhead": (<size_t>formulas.corrugated_bulkhead, 6),
    "car-side-impact": (<size_t>formulas.car_side_impact, 10),
    "concrete-beam": (<size_t>formulas.concrete_beam, 2),
    "clutch-brake": (<size_t>formulas.clutch_brake, 8),
    "clutch-brake-cec2020": (<size_t>formulas.clutch_brake_cec2020, 8),
    "rolling-bearing": (<size_t>formulas.rolling_bearing, 9),
    "rolling-bearing-cec2020": (<size_t>formulas.rolling_bearing_cec2020, 9),
}


cdef class CompiledDesign(Model):
    """A variant from the catalog. `evaluate` takes points as they are: it decodes nothing."""

    cdef Formula formula
    cdef double[:, ::1] rows
    cdef const double[:, ::1] box
    cdef list decoders  # None for a continuous variable

    def __init__(self, variant):
        cdef size_t address
        address, self.n_inequalities = FORMULAS.get(variant.name, FORMULAS[variant.problem])
        self.formula = <Formula>address
        self.dim = variant.dim
        self.rows = np.empty((1, 1 + self.n_inequalities))
        self.box = np.array([(v.low, v.high) for v in variant.variables], dtype=float)
        self.decoders = [v.nearest if v.is_discrete else None for v in variant.variables]

    cdef const double* evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n
    ) except NULL nogil:
        cdef Py_ssize_t i
        if n > self.rows.shape[0]:
            with gil:
                self.rows = np.empty((n, 1 + self.n_inequalities))
        for i in range(n):
            self.fill(points + i * stride, &self.rows[i, 0])
        return &self.rows[0, 0]

    cdef inline void fill(self, const double* x, double* row) noexcept nogil:
        cdef Py_ssize_t j
        row[0] = self.formula(x, row + 1)
        for j in range(1 + self.n_inequalities):
            if not isfinite(row[j]):
                self.rule_out(row)
                break

    cdef inline void rule_out(self, double* row) noexcept nogil:
        # Not NaN, which would pass a test such as `not any(g > 0)`.
        cdef Py_ssize_t j
        for j in range(1, 1 + self.n_inequalities):
            row[j] = INFINITY

    def _decode_and_evaluate(self, x):
        """Return f and g in new arrays, and whether every value in `x` was an allowed one."""
        cdef Py_ssize_t i, j
        cdef double point[RDE_MAX_DIM]
        cdef bint is_inside, is_allowed = True
        points = checked_points(x, self.dim)
        cdef const double[:, ::1] batch = points.reshape(-1, self.dim)
        result = np.empty((batch.shape[0], 1 + self.n_inequalities))
        cdef double[:, ::1] rows = result
        for i in range(batch.shape[0]):
            is_inside = True
            for j, decode in enumerate(self.decoders):
                point[j] = batch[i, j] if decode is None else decode(batch[i, j])
                is_allowed &= point[j] == batch[i, j]
                is_inside &= self.box[j, 0] <= point[j] <= self.box[j, 1]
            self.fill(point, &rows[i, 0])
            if not is_inside:
                self.rule_out(&rows[i, 0])
                is_allowed = False
        if points.ndim == 1:
            return rows[0, 0], result[0, 1:], is_allowed
        return result[:, 0].copy(), result[:, 1:].copy(), is_allowed
