// Vectors of four floats: NEON, SSE2, or whatever the compiler makes of them elsewhere.
#include "kernel.h"

#define LANES 4

#if defined(__arm__) && __ARM_ARCH >= 7 && !defined(__clang__)

// Debian's armhf does not promise NEON. And since that rounds tiny numbers to zero, GCC uses it only when told so.
#include <sys/auxv.h>
#pragma GCC push_options
#pragma GCC target("fpu=neon")
#pragma GCC optimize("unsafe-math-optimizations")
#define NAME "NEON"
#define USE_NEON
#include "vector.h"
#pragma GCC pop_options

const struct kernels *narrow_kernels(void) { return getauxval(AT_HWCAP) & HWCAP_ARM_NEON ? &kernels : 0; }

#else

#if defined(__ARM_NEON)
#define USE_NEON
#define NAME "NEON"
#elif defined(__x86_64__)
#define NAME "SSE2"
#else
#define NAME "C"
#endif
#include "vector.h"

const struct kernels *narrow_kernels(void) { return &kernels; }

#endif
