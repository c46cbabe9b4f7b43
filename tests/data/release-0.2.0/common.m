function best = common(N, T, lb, ub, dim, fobj)
    best = inf;
    for t = 1:T
        for i = 1:N
            best = min(best, fobj((lb + (ub - lb) .* rand(1, dim)) * (1 - t / (T + 1))));
        end
    end
end
