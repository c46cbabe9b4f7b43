"""Random draws, made in vector batches and handed out one by one."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from cython_core._simd cimport simd


cdef int seed_stream(rde_stream* stream, rng) except -1:
    # Raw words, because NumPy promises to keep those, and not its distributions, across releases.
    cdef const uint64_t[::1] words = rng.bit_generator.random_raw(sizeof(rde_stream) // 8)
    memcpy(stream, &words[0], sizeof(rde_stream))
    return 0


@cython.final
cdef class Random:
    """Draws from a stream that a NumPy Generator seeds."""

    def __init__(self, rng):
        seed_stream(&self.stream, rng)

    cdef void refill(self, rde_law law) noexcept nogil:
        simd.draw(&self.stream, law, self.buffers[<int>law], N_BUFFERED)
        self.n_left[<int>law] = N_BUFFERED


@cython.final
cdef class RankSampler:
    """Draws slots by rank: rank r (from 1) of m weighs pressure (m - r) + 1.

    Tao et al. (2024), arXiv:2404.16280, Eq. (9) and (10). A pressure of 0 draws uniformly.
    """

    def __init__(self, Random random, double pressure):
        self.random = random
        self.pressure = pressure

    cdef void aim(self, const int* order, Py_ssize_t size, Py_ssize_t top) noexcept nogil:
        self.order = order
        # Ranks drawn under the same law are as good as new ones.
        if size != self.size or top != self.top:
            self.size, self.top, self.n_left = size, top, 0

    cdef void refill(self) noexcept nogil:
        simd.draw_ranks(
            &self.random.stream, self.size, self.top, self.pressure, self.ranks, N_BUFFERED_RANKS
        )
        self.n_left = N_BUFFERED_RANKS
