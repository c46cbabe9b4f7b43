function batches(problem)
    % Uses every field of the problem.
    N = problem.parameter('size', 50);
    for spent = 0:N:problem.max_evals
        shares = mod(rand(problem.dim, N) + problem.seed / 2^31, 1);
        X = problem.lower + (problem.upper - problem.lower) .* shares;
        if spent == 0
            values = cec17_func(X, problem.number);
        else
            values = problem.evaluate(X);
        end
        problem.record(X, values);
    end
end
