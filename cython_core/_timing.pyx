"""The yardstick T0 of the CEC2017 complexity measure."""

from libc.math cimport exp, log, sqrt


def reference_loop(double start=0.55, long n_rounds=1_000_000):
    """Run the rounds of arithmetic that the rules prescribe, and return the last x."""
    cdef double x = start
    cdef long _
    for _ in range(n_rounds):
        x = x + x
        x = x / 2
        x = x * x
        x = sqrt(x)
        x = log(x)
        x = exp(x)
        x = x / (x + 2)
    return x
