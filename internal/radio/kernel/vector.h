// The loops of plain.go in GCC's vector extensions, for vectors of LANES floats.
//
// The FFT deals the samples out to the lanes in turn, and transforms all lanes at once as if each were a single number.
// Only its last step, which joins the lanes, moves anything from one lane to another.

#if defined(USE_NEON)
#include <arm_neon.h>
#elif LANES == 8
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)

typedef float vec __attribute__((vector_size(4 * LANES)));
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef struct { vec re, im; } cvec;

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (ints){__VA_ARGS__})
#endif

#if LANES == 8
#define EVEN(a, b) SHUFFLE(a, b, 0, 2, 4, 6, 8, 10, 12, 14)
#define ODD(a, b) SHUFFLE(a, b, 1, 3, 5, 7, 9, 11, 13, 15)
#define ZIP_LOW(a, b) SHUFFLE(a, b, 0, 8, 1, 9, 2, 10, 3, 11)
#define ZIP_HIGH(a, b) SHUFFLE(a, b, 4, 12, 5, 13, 6, 14, 7, 15)
#define REVERSED(a) SHUFFLE(a, a, 7, 6, 5, 4, 3, 2, 1, 0)
#else
#define EVEN(a, b) SHUFFLE(a, b, 0, 2, 4, 6)
#define ODD(a, b) SHUFFLE(a, b, 1, 3, 5, 7)
#define ZIP_LOW(a, b) SHUFFLE(a, b, 0, 4, 1, 5)
#define ZIP_HIGH(a, b) SHUFFLE(a, b, 2, 6, 3, 7)
#define REVERSED(a) SHUFFLE(a, a, 3, 2, 1, 0)
#endif

// Memory need not be aligned. On 32-bit ARM, GCC would take such vectors apart unless NEON's own loads are named.
#if defined(USE_NEON)
INLINE vec load(const float *from) { return (vec)vld1q_f32(from); }
INLINE void store(float *to, vec v) { vst1q_f32(to, (float32x4_t)v); }
INLINE ints load_byte_pairs(const uint8_t *from) { return (ints)vmovl_u16(vreinterpret_u16_u8(vld1_u8(from))); }
#else
typedef float loose_vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef uint16_t byte_pairs __attribute__((vector_size(2 * LANES), aligned(1), may_alias));
INLINE vec load(const float *from) { return *(const loose_vec *)from; }
INLINE void store(float *to, vec v) { *(loose_vec *)to = v; }
INLINE ints load_byte_pairs(const uint8_t *from) {
#if LANES == 8 // GCC 12 would widen it in two halves
	return (ints)_mm256_cvtepu16_epi32((__m128i) * (const byte_pairs *)from);
#else
	return __builtin_convertvector(*(const byte_pairs *)from, ints);
#endif
}
#endif

// A vector of complex numbers is stored either as real parts and then imaginary parts, or in pairs as Go has them.
INLINE cvec get(const float *from, long at) { return (cvec){load(from + 2 * LANES * at), load(from + 2 * LANES * at + LANES)}; }
INLINE void put(float *to, long at, cvec v) { store(to + 2 * LANES * at, v.re), store(to + 2 * LANES * at + LANES, v.im); }
INLINE void put_pairs(float *to, long at, cvec v) { put(to, at, (cvec){ZIP_LOW(v.re, v.im), ZIP_HIGH(v.re, v.im)}); }
INLINE cvec get_pairs(const float *from, long at) {
	cvec both = get(from, at);
	return (cvec){EVEN(both.re, both.im), ODD(both.re, both.im)};
}

INLINE cvec plus(cvec a, cvec b) { return (cvec){a.re + b.re, a.im + b.im}; }
INLINE cvec minus(cvec a, cvec b) { return (cvec){a.re - b.re, a.im - b.im}; }
INLINE cvec plus_i(cvec a, cvec b) { return (cvec){a.re - b.im, a.im + b.re}; }  // a + ib
INLINE cvec minus_i(cvec a, cvec b) { return (cvec){a.re + b.im, a.im - b.re}; } // a - ib
INLINE cvec times(cvec a, cvec b) { return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
INLINE cvec turned(cvec a, float re, float im) { return (cvec){a.re * re - a.im * im, a.re * im + a.im * re}; }
INLINE cvec reversed(cvec a) { return (cvec){REVERSED(a.re), REVERSED(a.im)}; }

INLINE float total(vec v) {
	float sum = 0;
	EACH(i, LANES) sum += v[i];
	return sum;
}

INLINE void dft4(cvec *x) {
	cvec a = plus(x[0], x[2]), b = minus(x[0], x[2]), c = plus(x[1], x[3]), d = minus(x[1], x[3]);
	x[0] = plus(a, c), x[1] = minus_i(b, d), x[2] = minus(a, c), x[3] = plus_i(b, d);
}

INLINE void dft8(cvec *x) {
	const float root = 0.70710678f;
	cvec even[4] = {x[0], x[2], x[4], x[6]}, odd[4] = {x[1], x[3], x[5], x[7]};
	dft4(even);
	dft4(odd);
	cvec one = {(odd[1].re + odd[1].im) * root, (odd[1].im - odd[1].re) * root};
	cvec three = {(odd[3].re + odd[3].im) * root, (odd[3].im - odd[3].re) * root};
	x[0] = plus(even[0], odd[0]), x[4] = minus(even[0], odd[0]);
	x[1] = plus(even[1], one), x[5] = minus(even[1], one);
	x[2] = minus_i(even[2], odd[2]), x[6] = plus_i(even[2], odd[2]);
	x[3] = minus_i(even[3], three), x[7] = plus_i(even[3], three);
}

INLINE void dft(cvec *x, int n) { n == 8 ? dft8(x) : dft4(x); }

// samples returns the block's at-th vector of samples. Bytes are left from 0 to 255: see transform.
INLINE cvec samples(const void *block, int bytes, long at) {
	if (!bytes) return get_pairs(block, at);
	ints pairs = load_byte_pairs((const uint8_t *)block + 2 * LANES * at);
	return (cvec){__builtin_convertvector(pairs & 255, vec), __builtin_convertvector(pairs >> 8, vec)};
}

// quarters transforms the four quarters of the shortest FFT, each of n vectors, straight from the block.
INLINE void quarters(float *out, const void *block, int bytes, long first, long stride, int n) {
	for (int q = 0; q < 4; q++, first += stride, out += 2 * LANES * n) {
		cvec x[8];
		EACH(i, n) x[i] = samples(block, bytes, first + 4 * i * stride);
		dft(x, n);
		EACH(i, n) put(out, i, x[i]);
	}
}

// butterfly returns a + wb and a - wb in six multiply-adds.
INLINE void butterfly(cvec a, cvec b, const float *w, cvec *sum, cvec *difference) {
	*sum = (cvec){a.re + b.re * w[0] - b.im * w[1], a.im + b.re * w[1] + b.im * w[0]};
	*difference = (cvec){a.re * 2 - sum->re, a.im * 2 - sum->im};
}

// join_quarters makes one spectrum of four, each of n vectors.
INLINE void join_quarters(float *out, long n, const float *w) {
	for (long k = 0; k < n; k++, out += 2 * LANES, w += 6) {
		cvec a, b, c, d;
		butterfly(get(out, 0), get(out, 2 * n), w + 2, &a, &b);
		butterfly(turned(get(out, n), w[0], w[1]), get(out, 3 * n), w + 4, &c, &d);
		put(out, 0, plus(a, c)), put(out, n, minus_i(b, d)), put(out, 2 * n, minus(a, c)), put(out, 3 * n, plus_i(b, d));
	}
}

// fft transforms n vectors, stride apart. It finishes each quarter before the next, which keeps the work in the cache.
static void fft(float *out, const void *block, int bytes, long first, long stride, long n, const float *twiddles) {
	long quarter = n >> 2;
	if (n > 32) {
		for (int q = 0; q < 4; q++) fft(out + 2 * LANES * q * quarter, block, bytes, first + q * stride, 4 * stride, quarter, twiddles + 6 * quarter);
	} else if (bytes) {
		n == 32 ? quarters(out, block, 1, first, stride, 8) : quarters(out, block, 1, first, stride, 4);
	} else {
		n == 32 ? quarters(out, block, 0, first, stride, 8) : quarters(out, block, 0, first, stride, 4);
	}
	join_quarters(out, quarter, twiddles);
}

// transposed reads LANES vectors, 2*LANES floats apart, and returns in v[i] what they had in lane i.
INLINE void transposed(const float *from, vec *v) {
#if LANES == 8
	EACH(half, 2) { // the halves change places on their way from memory, which costs nothing
		vec a[4], b[4], *to = v + 4 * half;
		EACH(i, 4) a[i] = (vec)_mm256_loadu2_m128(from + 16 * (i + 4) + 4 * half, from + 16 * i + 4 * half);
		EACH(i, 2) b[i] = SHUFFLE(a[2 * i], a[2 * i + 1], 0, 1, 8, 9, 4, 5, 12, 13), b[i + 2] = SHUFFLE(a[2 * i], a[2 * i + 1], 2, 3, 10, 11, 6, 7, 14, 15);
		EACH(i, 2) to[2 * i] = SHUFFLE(b[2 * i], b[2 * i + 1], 0, 2, 8, 10, 4, 6, 12, 14), to[2 * i + 1] = SHUFFLE(b[2 * i], b[2 * i + 1], 1, 3, 9, 11, 5, 7, 13, 15);
	}
#else
	vec a[4], b[4];
	EACH(i, 4) a[i] = load(from + 8 * i);
	EACH(i, 2) b[2 * i] = ZIP_LOW(a[i], a[i + 2]), b[2 * i + 1] = ZIP_HIGH(a[i], a[i + 2]);
	EACH(i, 2) v[2 * i] = ZIP_LOW(b[i], b[i + 2]), v[2 * i + 1] = ZIP_HIGH(b[i], b[i + 2]);
#endif
}

// join_lanes makes one spectrum of those in the lanes. Afterwards each vector holds bins in a row: see bins_at.
INLINE void join_lanes(float *spectrum, long n, const float *twiddles) {
	for (; n > 0; n -= LANES, spectrum += 2 * LANES * LANES, twiddles += 2 * LANES * LANES) {
		vec re[LANES], im[LANES];
		cvec x[LANES];
		transposed(spectrum, re);
		transposed(spectrum + LANES, im);
		x[0] = (cvec){re[0] * twiddles[0], im[0] * twiddles[0]};
		EACH(i, LANES - 1) x[i + 1] = times((cvec){re[i + 1], im[i + 1]}, get(twiddles, i + 1));
		dft(x, LANES);
		EACH(i, LANES) put(spectrum, i, x[i]);
	}
}

// The scale of bytes is in lane_twiddles. Their offset shows in bin 0 alone, and is taken out there.
static void transform(float *spectrum, const void *block, int bytes, int size, const float *twiddles, const float *lane_twiddles) {
	long n = size / LANES;
	fft(spectrum, block, bytes, 0, 1, n, twiddles);
	if (bytes) EACH(i, 2) store(spectrum + i * LANES, load(spectrum + i * LANES) - 127.5f * n);
	join_lanes(spectrum, n, lane_twiddles);
}

// bins_at returns the bins from k on, which is a multiple of LANES.
INLINE cvec bins_at(const float *spectrum, int size, int k) {
	if ((unsigned)(k + size / 2) >= (unsigned)size) return (cvec){{0}, {0}};
	int n = size / LANES;
	return get(spectrum, (k & (n - 1)) + ((k & (size - 1)) >> __builtin_ctz(n)));
}

static void bins(const float *spectrum, int size, float *out) {
	for (int k = -size / 2; k < size / 2; k += LANES) put_pairs(out, (k & (size - 1)) / LANES, bins_at(spectrum, size, k));
}

static void cut(const float *spectrum, int size, int first, int stride, float *own, float *mirror) {
	for (int i = 0; i < stride; i += LANES) {
		cvec here = bins_at(spectrum, size, first + i), opposite = reversed(bins_at(spectrum, size, -first - i - LANES));
		store(own + i, here.re), store(own + stride + i, here.im);
		store(mirror + i + 1, opposite.re), store(mirror + stride + i + 1, -opposite.im);
	}
}

INLINE vec hann(const float *bins) { return load(bins) - 0.5f * (load(bins - 1) + load(bins + 1)); }

static void measure(const float *own, const float *mirror, int width, int rows, const float *weight, float *power, float *likeness) {
	long stride = width + 2 * STEP;
	vec sums[4] = {{0}};
	for (int bin = 0; bin < width; bin += LANES) {
		vec own_power = {0}, mirror_power = {0}, cross_re = {0}, cross_im = {0};
		for (long at = STEP + bin; at < rows * 2 * stride; at += 2 * stride) {
			cvec a = {hann(own + at), hann(own + at + stride)}, b = {hann(mirror + at), hann(mirror + at + stride)};
			own_power += a.re * a.re, own_power += a.im * a.im;
			mirror_power += b.re * b.re, mirror_power += b.im * b.im;
			cross_re += a.re * b.re, cross_re += a.im * b.im;
			cross_im += a.im * b.re, cross_im -= a.re * b.im;
		}
		store(power + bin, own_power);
		vec w = load(weight + bin);
		sums[0] += w * own_power, sums[1] += w * mirror_power, sums[2] += w * cross_re, sums[3] += w * cross_im;
	}
	EACH(i, 4) likeness[i] = total(sums[i]);
}

static void subtract(float *from, const float *other, int width, int rows, float re, float im) {
	long stride = width + 2 * STEP;
	for (; rows > 0; rows--, from += 2 * stride, other += 2 * stride) {
		for (long i = 0; i < stride; i += LANES) {
			cvec image = turned((cvec){load(other + i), load(other + stride + i)}, re, im);
			store(from + i, load(from + i) - image.re), store(from + stride + i, load(from + stride + i) - image.im);
		}
	}
}

// Two bins equally far from the center share their wave: their sum goes with its cosine, and their difference with its
// sine. Two samples equally far from the middle share both, but for the sine's sign. That leaves a quarter of the work.
static void synthesize(const float *center, int stride, const float *gain, int gains, const float *waves, const float *mix,
                       float re, float im, float *out, int samples) {
	float sum_re[MAX_GAINS], sum_im[MAX_GAINS], difference_re[MAX_GAINS], difference_im[MAX_GAINS];
	for (int k = 0; k < gains; k += LANES) {
		const float *up = center + k, *down = center - k - (LANES - 1);
		cvec g = get_pairs(gain, k / LANES);
		cvec above = times((cvec){load(up), load(up + stride)}, g);
		cvec below = times(reversed((cvec){load(down), load(down + stride)}), (cvec){g.re, -g.im});
		store(sum_re + k, above.re + below.re), store(sum_im + k, above.im + below.im);
		store(difference_re + k, above.re - below.re), store(difference_im + k, above.im - below.im);
	}
	long middle = samples / 2 / LANES;
	for (long done = 0; done < middle; done += 3) {
		const float *wave = waves + done * LANES / WAVE_GROUP * gains * 2 * WAVE_GROUP + done * LANES % WAVE_GROUP;
		cvec even[3], odd[3];
		EACH(i, 3) even[i] = odd[i] = (cvec){{0}, {0}};
		for (int k = 0; k < gains; k++, wave += 2 * WAVE_GROUP) {
			EACH(i, 3) even[i].re += load(wave + i * LANES) * sum_re[k], even[i].im += load(wave + i * LANES) * sum_im[k];
			EACH(i, 3) odd[i].re += load(wave + WAVE_GROUP + i * LANES) * difference_re[k], odd[i].im += load(wave + WAVE_GROUP + i * LANES) * difference_im[k];
		}
		EACH(i, 3) {
			long late = middle + done + i, early = middle - 1 - done - i;
			put_pairs(out, late, times(turned(plus_i(even[i], odd[i]), re, im), get_pairs(mix, late)));
			put_pairs(out, early, times(turned(reversed(minus_i(even[i], odd[i])), re, im), get_pairs(mix, early)));
		}
	}
}

static const struct kernels kernels = {NAME, LANES, transform, bins, cut, measure, subtract, synthesize};
