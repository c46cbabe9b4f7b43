# Lets the tests call the compiled parts one at a time.

import numpy as np

from cython_core._simd import as_rows

from cython_core._simd cimport rde_law, rde_recipe
from cython_core.de.archive cimport Archive
from cython_core.de.memory cimport Memory, pick_cell
from cython_core.de.sampling cimport Random, RankSampler
from cython_core.de.search cimport ordered_share
from cython_core.de.shade cimport limit_by_stage, weight_guide
from cython_core.de.trials cimport Donor, Trials, gain_over, set_donors, wins
from cython_core.population cimport Population


def draws(Random random, int law, n):
    return np.array([random.draw(<rde_law>law) for _ in range(n)])


def scales(Random random, centre, n):
    return np.array([random.scale(centre) for _ in range(n)])


def rates(Random random, centre, n):
    return np.array([random.rate(centre, 0.1) for _ in range(n)])


def ranked_slots(RankSampler sampler, order, top, n, taken=-1, also_taken=-1):
    cdef const int[::1] slots = np.array(order, np.intc)
    sampler.aim(&slots[0], len(order), top)
    return np.array([sampler.slot_except(taken, also_taken) for _ in range(n)])


def learn(Memory memory, successes):
    """Ends a generation of (F, CR, gain) successes, and returns the cells."""
    for scale, rate, gain in successes:
        memory.observe(scale, rate, gain)
    memory.learn()
    return list(memory.scales[: memory.n_cells]), list(memory.rates[: memory.n_cells])


def centres(Memory memory, Random random, n):
    cells = [pick_cell(memory, random) for _ in range(n)]
    return [(memory.scales[cell], memory.rates[cell]) for cell in cells]


def change(Population population, operation, *arguments):
    """Applies an operation to members whose every coordinate equals their value."""
    cdef const double[:, ::1] row = as_rows([[arguments[len(arguments) - 1]] * population.dim])
    if operation == "append":
        population.append(&row[0, 0], arguments[0])
    elif operation == "put":
        population.put(arguments[0], &row[0, 0], arguments[1])
    elif operation == "add":
        (<Archive?>population).add(&row[0, 0], arguments[0])
    elif operation == "set_capacity":
        (<Archive?>population).set_capacity(arguments[0])
    elif operation == "drop_worst":
        population.drop_worst(arguments[0])
    else:
        population.truncate(arguments[0])


def ranking(Population population, sort=False):
    population.rank()
    if sort:
        population.sort()
    return [population.order[rank] for rank in range(population.size)]


def donor_order(values, bint ordered):
    cdef rde_recipe recipe
    cdef const double[::1] names = np.arange(3.0)
    set_donors(
        &recipe,
        Donor(&names[0], values[0]),
        Donor(&names[1], values[1]),
        Donor(&names[2], values[2]),
        ordered,
    )
    return [int(recipe.donor[k][0]) for k in range(3)]


def staged(scale, rate, t):
    cdef rde_recipe recipe
    recipe.scale, recipe.rate = scale, rate
    limit_by_stage(&recipe, t)
    weight_guide(&recipe, t)
    return recipe.scale, recipe.rate, recipe.guide_scale


def contest(trial, parent):
    return wins(trial, parent), gain_over(parent, trial)


def mixing_rate(standard, ordered):
    return ordered_share(standard, ordered, 0.5)


def build(
    problem, points, *, n=1, scale=0.5, guide_scale=0.5, rate=1, forced=0, jump=None,
    confines=True, redraws=False,
):
    """Returns n trials from (base, guide, added, subtracted), and their shares of the mutant."""
    cdef const double[:, ::1] rows = as_rows(points)
    cdef Trials trials = Trials(problem, np.random.default_rng(0), n)
    cdef rde_recipe* recipe
    cdef Py_ssize_t i, k
    trials.measures_taken = True
    trials.variation.confines, trials.variation.redraws = confines, redraws
    if jump:
        trials.allow_jumps(jump[0], jump[1])
    for i in range(n):
        recipe = &trials.recipes[i]
        recipe.base = &rows[0, 0]
        for k in range(3):
            recipe.donor[k] = &rows[k + 1, 0]
        recipe.scale, recipe.guide_scale, recipe.rate = scale, guide_scale, rate
        recipe.forced, recipe.jumps = forced, bool(jump)
    trials.run(n)
    return np.array(trials.rows)[:, : problem.dim], np.array(trials.taken)
