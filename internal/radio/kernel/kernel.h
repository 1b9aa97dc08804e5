// What Go sees of vector.h, which is compiled once for each kind of vector.
#include <stdint.h>

enum { STEP = 8, WAVE_GROUP = 24, MAX_GAINS = 128 };

struct kernels {
	const char *name;
	int lanes;
	void (*transform)(float *spectrum, const void *block, int bytes, int size, const float *twiddles, const float *lane_twiddles);
	void (*bins)(const float *spectrum, int size, float *out);
	void (*cut)(const float *spectrum, int size, int first, int stride, float *own, float *mirror);
	void (*measure)(const float *own, const float *mirror, int width, int rows, const float *weight, float *power, float *likeness);
	void (*subtract)(float *from, const float *other, int width, int rows, float re, float im);
	void (*synthesize)(const float *center, int stride, const float *gain, int gains, const float *waves, const float *mix,
	                   float re, float im, float *out, int samples);
};

// Each returns null on a processor that lacks its instructions.
const struct kernels *wide_kernels(void);
const struct kernels *narrow_kernels(void);
