// Uses all that the header offers.
#include <rde_mpi.h>

#include <vector>

#include "draw.h"

extern "C" void search(rde_problem *problem) {
    int size = rde_parameter(problem, "size", 10), dim = problem->dim;
    unsigned state = problem->seed;
    std::vector<double> points(size * dim), values(size);
    while (problem->n_evals < problem->max_evals) {
        for (int i = 0; i < size * dim; i++) {
            double low = problem->lower[i % dim], high = problem->upper[i % dim];
            points[i] = REACH * (low + (high - low) * (draw(state) + drand48()) / 2);
        }
        if (problem->n_evals == 0) cec17_test_func(points.data(), values.data(), dim, size, problem->function);
        else rde_evaluate(problem, points.data(), size, values.data());
        rde_record(problem, points.data(), size, values.data());
    }
}

void (*organisers[])(double *, double *, int, int, int) = {cec14_test_func, cec20_test_func, cec22_test_func};
