// Vectors of eight floats: AVX2.
#include "kernel.h"

#if defined(__x86_64__) && !defined(__clang__)

#pragma GCC push_options
#pragma GCC target("avx2,fma")
#define LANES 8
#define NAME "AVX2"
#include "vector.h"
#pragma GCC pop_options

const struct kernels *wide_kernels(void) {
	return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &kernels : 0;
}

#else

const struct kernels *wide_kernels(void) { return 0; }

#endif
