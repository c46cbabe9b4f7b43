// DE/rand/1/bin, written as competition programs are: globals, rand() and one point at a time.
// The lines marked PORT are all that the harness needs.
//
//     python -m rde_mpi --algorithm rde examples/competition_de.cpp:search:size=80
#include <rde_mpi.h>  // PORT: in place of "cec17_test_func.cpp"

#include <ctime>
#include <vector>

double *OShift, *M, *y, *z, *x_bound;
int ini_flag = 0, n_flag, func_flag, *SS;

int D, NP = 50, func_num;
long max_nfes;
const double *lb, *ub;  // PORT: in place of -100 and 100, for problems with another box

double uniform() { return rand() / (RAND_MAX + 1.0); }

double run_de() {
    std::vector<std::vector<double>> pop(NP, std::vector<double>(D));
    std::vector<double> fit(NP), trial(D);
    double best = HUGE_VAL, value;
    for (int i = 0; i < NP; i++) {
        for (int j = 0; j < D; j++) pop[i][j] = lb[j] + (ub[j] - lb[j]) * uniform();
        cec17_test_func(pop[i].data(), &fit[i], D, 1, func_num);
    }
    for (long nfes = NP; nfes < max_nfes; nfes++) {
        int i = nfes % NP, a, b, c, forced = rand() % D;
        do a = rand() % NP; while (a == i);
        do b = rand() % NP; while (b == i || b == a);
        do c = rand() % NP; while (c == i || c == a || c == b);
        for (int j = 0; j < D; j++) {
            trial[j] = j == forced || uniform() < 0.9 ? pop[a][j] + 0.5 * (pop[b][j] - pop[c][j]) : pop[i][j];
            if (trial[j] < lb[j]) trial[j] = (lb[j] + pop[i][j]) / 2;
            if (trial[j] > ub[j]) trial[j] = (ub[j] + pop[i][j]) / 2;
        }
        cec17_test_func(trial.data(), &value, D, 1, func_num);
        if (value <= fit[i]) pop[i] = trial, fit[i] = value;
        best = fmin(best, value);
    }
    return best;
}

int main() {
    srand(time(NULL));
    D = 30, max_nfes = 10000L * D;
    std::vector<double> lower(D, -100), upper(D, 100);
    lb = lower.data(), ub = upper.data();
    for (func_num = 1; func_num <= 30; func_num++)
        for (int run = 0; run < 51; run++) printf("F%d: %g\n", func_num, run_de() - 100 * func_num);
}

// PORT: do one run of main()'s loops.
extern "C" void search(rde_problem *problem) {
    D = problem->dim, func_num = problem->function, max_nfes = problem->max_evals;
    lb = problem->lower, ub = problem->upper;
    NP = rde_parameter(problem, "size", NP);
    run_de();
}
