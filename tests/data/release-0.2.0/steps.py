def step(problem, rng, size, reach):
    moves = (rng.random((size, problem.dim)) - 0.5) * reach * (problem.upper - problem.lower)
    return (problem.best_x + moves).clip(problem.lower, problem.upper)
