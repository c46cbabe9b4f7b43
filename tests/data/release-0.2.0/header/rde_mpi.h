/* Benchmark a C or C++ optimizer with rde-mpi. Write an entry function,
 *
 *     extern "C" void search(rde_problem *problem) { ... }
 *
 * and run it with `python -m rde_mpi --algorithm mine.cpp:search`. There is nothing to link.
 * Each run has a process of its own. Threads may call these functions, and take turns.
 */
#ifndef RDE_MPI_H
#define RDE_MPI_H

/* Later releases only add fields, at the end of either struct. */
typedef struct rde_problem {
    int dim;
    int function;                /* its official number in the suite */
    const double *lower, *upper; /* dim values each */
    long long max_evals;
    long long n_evals; /* so far */
    unsigned seed;     /* from 1 to 2^31 - 1. srand and srand48 have had it already */
    const struct rde_host *host;
} rde_problem;

struct rde_host {
    void (*evaluate)(const double *points, int n, double *values);
    void (*evaluate_as)(int year, int function, int dim, const double *points, int n, double *values);
    void (*record)(const double *points, int n, const double *values);
    double (*parameter)(const char *name, double otherwise);
    void (*fail)(const char *cause, const char *detail);
};

#ifndef RDE_MPI_IS_HOST

/* Programs count on these, since the organisers' evaluator includes them. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Evaluates n rows of dim doubles. NaN comes back as infinity. A call that crosses the budget
 * evaluates the points that fit, and does not return. */
static inline void rde_evaluate(rde_problem *problem, const double *points, int n, double *values) {
    problem->host->evaluate(points, n, values);
}

/* Optional: stores one generation, for the report's figures. */
static inline void rde_record(rde_problem *problem, const double *points, int n, const double *values) {
    problem->host->record(points, n, values);
}

/* The number given as in `mine.cpp:search:size=80`, or else `otherwise`. */
static inline double rde_parameter(rde_problem *problem, const char *name, double otherwise) {
    return problem->host->parameter(name, otherwise);
}

/* Weak, so that any number of a program's files may include this, and the rest only declare. */
#define RDE_SHARED __attribute__((weak, used, visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif
RDE_SHARED rde_problem *rde_mpi_current = 0;
#ifdef __cplusplus
}
#endif

/* The organisers' functions, on the current run: mx points of nx coordinates. */
#define RDE_ORGANISERS(name, year)                                                       \
    RDE_SHARED void name(double *x, double *f, int nx, int mx, int func_num) {           \
        if (!rde_mpi_current) {                                                          \
            fputs(#name " was called outside a run, as by a global's constructor\n", stderr); \
            abort();                                                                     \
        }                                                                                \
        rde_mpi_current->host->evaluate_as(year, func_num, nx, x, mx, f);                \
    }
RDE_ORGANISERS(cec14_test_func, 2014)
RDE_ORGANISERS(cec17_test_func, 2017)
RDE_ORGANISERS(cec20_test_func, 2020)
RDE_ORGANISERS(cec22_test_func, 2022)
#undef RDE_ORGANISERS
#undef RDE_SHARED

#if defined(__cplusplus) && defined(__cpp_exceptions) && __cplusplus >= 201103L
#include <exception>

/* So that the job's error says what was thrown. */
static const std::terminate_handler rde_mpi_earlier_handler = std::set_terminate([] {
    try {
        if (rde_mpi_current && std::current_exception()) throw;
    } catch (const std::exception &rde_error) {
        rde_mpi_current->host->fail("an exception escaped", rde_error.what());
    } catch (...) {
        rde_mpi_current->host->fail("an exception escaped", "it is no std::exception");
    }
    abort();
});
#endif

#endif
#endif
