"""Spreads a job over local workers or MPI ranks.

Runs are done in forked workers: several without a launcher, one per rank under MPI. The process
that supervises them stays free to answer signals and messages, and to say why a worker died.
Nothing here imports NumPy, so a supervising rank starts fast and stays small.
"""
