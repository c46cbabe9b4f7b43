"""From a point in the box that is searched to a design, with whole numbers and listed values."""

from libc.math cimport floor
from libc.string cimport memcpy

import numpy as np


cdef class Decoding:
    """Each allowed value of a discrete variable gets an equal share of its side of the box.

    For whole numbers that side reaches half a unit beyond the first and the last of them.
    `choices` maps coordinates to their values, in rising order.
    """

    def __init__(self, lower, upper, integrality, choices):
        self.lower, self.upper = np.array(lower, float), np.array(upper, float)
        self.dim = len(self.lower)
        coordinates = sorted({*np.flatnonzero(integrality).tolist(), *choices})
        starts, shares_per_unit, lasts, offsets, table = [], [], [], [], []
        for j in coordinates:
            if j in choices:
                width = self.upper[j] - self.lower[j]
                starts.append(self.lower[j])
                shares_per_unit.append(len(choices[j]) / width if width else 0.0)
                lasts.append(len(choices[j]) - 1)
                offsets.append(len(table))
                table += choices[j]
            else:
                first, last = np.ceil(self.lower[j]), np.floor(self.upper[j])
                margin = 0.5 if first < last else 0.0
                self.lower[j], self.upper[j] = first - margin, last + margin
                starts.append(first)
                shares_per_unit.append(1.0)
                lasts.append(last)
                offsets.append(-1)
        self.n_discrete = len(coordinates)
        self.coordinates, self.offsets = np.array(coordinates, np.intp), np.array(offsets, np.intp)
        self.starts, self.lasts = np.array(starts, float), np.array(lasts, float)
        self.shares_per_unit, self.table = np.array(shares_per_unit, float), np.array(table, float)

    cdef void decode(self, const double* point, double* design) noexcept nogil:
        cdef Py_ssize_t j, k
        cdef double whole, share
        memcpy(design, point, self.dim * sizeof(double))
        for k in range(self.n_discrete):
            j = self.coordinates[k]
            if self.offsets[k] < 0:
                whole = floor(point[j] + 0.5)
                design[j] = min(whole, self.lasts[k]) if whole > self.starts[k] else self.starts[k]
                design[j] += 0.0  # or -0.0 would be printed
            else:
                share = (point[j] - self.starts[k]) * self.shares_per_unit[k]
                share = min(share, self.lasts[k]) if share > 0 else 0  # which NaN is not
                design[j] = self.table[self.offsets[k] + <Py_ssize_t>share]

    @property
    def strides(self):
        """How far each coordinate must move to reach its next allowed value; 0 if any will do."""
        strides = np.zeros(self.dim)
        for j, shares_per_unit in zip(self.coordinates, self.shares_per_unit):
            strides[j] = 1 / shares_per_unit if shares_per_unit else 0
        return strides

    def designs(self, points):
        """Decode (n, dim) points."""
        cdef Py_ssize_t i
        cdef const double[:, ::1] rows = np.ascontiguousarray(points, float)
        result = np.empty((rows.shape[0], self.dim))
        cdef double[:, ::1] designs = result
        for i in range(rows.shape[0]):
            self.decode(&rows[i, 0], &designs[i, 0])
        return result

    def point_of(self, design):
        """Return a point that decodes to the design, or to the allowed values nearest to it."""
        cdef Py_ssize_t k
        point = np.clip(design, self.lower, self.upper)
        for k in range(self.n_discrete):
            j, offset = self.coordinates[k], self.offsets[k]
            if offset >= 0 and self.shares_per_unit[k]:
                choices = np.asarray(self.table)[offset : offset + int(self.lasts[k]) + 1]
                nearest = np.abs(choices - design[j]).argmin()
                point[j] = self.starts[k] + (nearest + 0.5) / self.shares_per_unit[k]
        return point
