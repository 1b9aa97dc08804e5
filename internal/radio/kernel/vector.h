// The loops of plain.go in GCC's vector extensions, for vectors of LANES floats.
//
// The FFT deals the samples out to the lanes in turn, and transforms all lanes at once as if each were a single number.
// Only its last step, which joins the lanes, moves anything from one lane to another.

#define INLINE static inline __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)

typedef float vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint16_t byte_pairs __attribute__((vector_size(2 * LANES), aligned(1), may_alias));
typedef struct { vec re, im; } cvec;

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (ints){__VA_ARGS__})
#endif

#if LANES == 8
#define EVEN(a, b) SHUFFLE(a, b, 0, 2, 4, 6, 8, 10, 12, 14)
#define ODD(a, b) SHUFFLE(a, b, 1, 3, 5, 7, 9, 11, 13, 15)
#define REVERSED(a) SHUFFLE(a, a, 7, 6, 5, 4, 3, 2, 1, 0)
#else
#define EVEN(a, b) SHUFFLE(a, b, 0, 2, 4, 6)
#define ODD(a, b) SHUFFLE(a, b, 1, 3, 5, 7)
#define REVERSED(a) SHUFFLE(a, a, 3, 2, 1, 0)
#endif

INLINE vec load(const float *from) { return *(const vec *)from; }
INLINE void store(float *to, vec v) { *(vec *)to = v; }
INLINE cvec get(const cvec *from) { return (cvec){from->re, from->im}; }
INLINE void put(cvec *to, cvec v) { to->re = v.re, to->im = v.im; }

INLINE cvec plus(cvec a, cvec b) { return (cvec){a.re + b.re, a.im + b.im}; }
INLINE cvec minus(cvec a, cvec b) { return (cvec){a.re - b.re, a.im - b.im}; }
INLINE cvec plus_i(cvec a, cvec b) { return (cvec){a.re - b.im, a.im + b.re}; }  // a + ib
INLINE cvec minus_i(cvec a, cvec b) { return (cvec){a.re + b.im, a.im - b.re}; } // a - ib
INLINE cvec times(cvec a, cvec b) { return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
INLINE cvec turned(cvec a, const float *w) { return (cvec){a.re * w[0] - a.im * w[1], a.re * w[1] + a.im * w[0]}; }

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
	if (bytes) {
		byte_pairs p = ((const byte_pairs *)block)[at];
#if LANES == 8
		ints pairs = {p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]}; // GCC 12 would convert it in two halves
#else
		ints pairs = __builtin_convertvector(p, ints);
#endif
		return (cvec){__builtin_convertvector(pairs & 255, vec), __builtin_convertvector(pairs >> 8, vec)};
	}
	cvec both = get((const cvec *)block + at);
	return (cvec){EVEN(both.re, both.im), ODD(both.re, both.im)};
}

// quarters transforms the four quarters of the shortest FFT, each of n vectors, straight from the block.
INLINE void quarters(cvec *out, const void *block, int bytes, long first, long stride, int n) {
	for (int q = 0; q < 4; q++) {
		cvec x[8];
		EACH(i, n) x[i] = samples(block, bytes, first + (q + 4 * i) * stride);
		dft(x, n);
		EACH(i, n) put(out + q * n + i, x[i]);
	}
}

// join_quarters makes one spectrum of four, each of n vectors.
INLINE void join_quarters(cvec *out, long n, const float *twiddles) {
	for (long k = 0; k < n; k++, out++, twiddles += 6) {
		cvec x[4] = {get(out), turned(get(out + n), twiddles), turned(get(out + 2 * n), twiddles + 2), turned(get(out + 3 * n), twiddles + 4)};
		dft4(x);
		EACH(i, 4) put(out + i * n, x[i]);
	}
}

// fft transforms n vectors, stride apart. It finishes each quarter before the next, which keeps the work in the cache.
static void fft(cvec *out, const void *block, int bytes, long first, long stride, long n, const float *twiddles) {
	if (n > 32) {
		for (int q = 0; q < 4; q++) fft(out + q * (n / 4), block, bytes, first + q * stride, 4 * stride, n / 4, twiddles + 6 * (n / 4));
	} else if (bytes) {
		n == 32 ? quarters(out, block, 1, first, stride, 8) : quarters(out, block, 1, first, stride, 4);
	} else {
		n == 32 ? quarters(out, block, 0, first, stride, 8) : quarters(out, block, 0, first, stride, 4);
	}
	join_quarters(out, n / 4, twiddles);
}

INLINE void transpose(vec *v) {
	vec a[LANES];
#if LANES == 8
	vec b[LANES];
	EACH(i, 4) {
		a[2 * i] = SHUFFLE(v[2 * i], v[2 * i + 1], 0, 8, 1, 9, 4, 12, 5, 13);
		a[2 * i + 1] = SHUFFLE(v[2 * i], v[2 * i + 1], 2, 10, 3, 11, 6, 14, 7, 15);
	}
	EACH(i, 4) {
		int from = i / 2 * 4 + i % 2;
		b[2 * i] = SHUFFLE(a[from], a[from + 2], 0, 1, 8, 9, 4, 5, 12, 13);
		b[2 * i + 1] = SHUFFLE(a[from], a[from + 2], 2, 3, 10, 11, 6, 7, 14, 15);
	}
	EACH(i, 4) {
		v[i] = SHUFFLE(b[i], b[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
		v[i + 4] = SHUFFLE(b[i], b[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
	}
#else
	EACH(i, 2) a[2 * i] = SHUFFLE(v[i], v[i + 2], 0, 4, 1, 5), a[2 * i + 1] = SHUFFLE(v[i], v[i + 2], 2, 6, 3, 7);
	EACH(i, 2) v[2 * i] = SHUFFLE(a[i], a[i + 2], 0, 4, 1, 5), v[2 * i + 1] = SHUFFLE(a[i], a[i + 2], 2, 6, 3, 7);
#endif
}

// join_lanes makes one spectrum of those in the lanes. Afterwards each vector holds bins in a row: see bins_at.
INLINE void join_lanes(cvec *spectrum, long n, const cvec *twiddles) {
	for (cvec *at = spectrum; at < spectrum + n; at += LANES, twiddles += LANES) {
		vec re[LANES], im[LANES];
		cvec x[LANES];
		EACH(i, LANES) x[i] = times(get(at + i), get(twiddles + i)), re[i] = x[i].re, im[i] = x[i].im;
		transpose(re);
		transpose(im);
		EACH(i, LANES) x[i] = (cvec){re[i], im[i]};
		dft(x, LANES);
		EACH(i, LANES) put(at + i, x[i]);
	}
}

// The scale of bytes is in lane_twiddles. Their offset shows in bin 0 alone, and is taken out there.
static void transform(float *spectrum, const void *block, int bytes, int size, const float *twiddles, const float *lane_twiddles) {
	cvec *out = (cvec *)spectrum;
	long n = size / LANES;
	fft(out, block, bytes, 0, 1, n, twiddles);
	if (bytes) out->re -= 127.5f * n, out->im -= 127.5f * n;
	join_lanes(out, n, (const cvec *)lane_twiddles);
}

// bins_at returns the bins from k on, which is a multiple of LANES.
INLINE cvec bins_at(const float *spectrum, int size, int k) {
	if ((unsigned)(k + size / 2) >= (unsigned)size) return (cvec){{0}, {0}};
	int n = size / LANES;
	return get((const cvec *)spectrum + (k & (n - 1)) + ((k & (size - 1)) >> __builtin_ctz(n)));
}

static void cut(const float *spectrum, int size, int first, int stride, float *own, float *mirror) {
	for (int i = 0; i < stride; i += LANES) {
		cvec here = bins_at(spectrum, size, first + i), opposite = bins_at(spectrum, size, -first - i - LANES);
		store(own + i, here.re);
		store(own + stride + i, here.im);
		store(mirror + i + 1, REVERSED(opposite.re));
		store(mirror + stride + i + 1, -REVERSED(opposite.im));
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

// Two bins equally far from the middle share their wave: their sum goes with its cosine, and their difference with its sine.
static void synthesize(const float *center, int stride, const float *gain, const float *waves, int bins, float *out, int samples) {
	struct { float sum_re, sum_im, difference_re, difference_im; } pair[MAX_WAVES];
	const float *re = center, *im = center + stride;
	for (int k = 0; k < bins; k++) {
		float c = gain[2 * k], s = gain[2 * k + 1];
		float sum_re = re[k] + re[-k], sum_im = im[k] + im[-k], difference_re = re[k] - re[-k], difference_im = im[k] - im[-k];
		pair[k].sum_re = c * sum_re - s * difference_im, pair[k].sum_im = c * sum_im + s * difference_re;
		pair[k].difference_re = c * difference_re - s * sum_im, pair[k].difference_im = c * difference_im + s * sum_re;
	}
	pair[0].sum_re = gain[0] * re[0] - gain[1] * im[0], pair[0].sum_im = gain[0] * im[0] + gain[1] * re[0];

	enum { VECTORS = WAVE_GROUP / LANES };
	for (; samples > 0; samples -= WAVE_GROUP, out += 2 * WAVE_GROUP) {
		vec out_re[VECTORS] = {{0}}, out_im[VECTORS] = {{0}};
		for (int k = 0; k < bins; k++, waves += 2 * WAVE_GROUP) {
			EACH(i, VECTORS) {
				vec cosine = load(waves + i * LANES), sine = load(waves + WAVE_GROUP + i * LANES);
				out_re[i] += cosine * pair[k].sum_re, out_re[i] -= sine * pair[k].difference_im;
				out_im[i] += cosine * pair[k].sum_im, out_im[i] += sine * pair[k].difference_re;
			}
		}
		float parts[2][WAVE_GROUP];
		EACH(i, VECTORS) store(parts[0] + i * LANES, out_re[i]), store(parts[1] + i * LANES, out_im[i]);
		for (int i = 0; i < samples && i < WAVE_GROUP; i++) out[2 * i] = parts[0][i], out[2 * i + 1] = parts[1][i];
	}
}

static const struct kernels kernels = {NAME, LANES, transform, cut, measure, synthesize};
