/* Each function returns its table of kernels, or null if this CPU cannot run them. */
#include "kernels.h"

static const rde_kernels *rde_generic(void) { return &rde_kernels_generic; }

#ifdef RDE_HAS_X86_KERNELS
static const rde_kernels *rde_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &rde_kernels_avx2 : 0;
}
static const rde_kernels *rde_avx512(void) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")
               && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")
        ? &rde_kernels_avx512 : 0;
}
#else
static const rde_kernels *rde_avx2(void) { return 0; }
static const rde_kernels *rde_avx512(void) { return 0; }
#endif
