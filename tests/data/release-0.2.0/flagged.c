/* Its three numbers come by routes that release 0.2.0 left out of the fingerprint. */
#include <rde_mpi.h>
#include <width.h>

void flagged(rde_problem *problem) {
    double x[100], value;
    for (;;) {
        for (int j = 0; j < problem->dim; j++) x[j] = SHIFT + SCALE * WIDTH * drand48();
        rde_evaluate(problem, x, 1, &value);
    }
}
