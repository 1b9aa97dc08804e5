// A stand-in for librtlsdr 0.6. It says what the real one says on standard error,
// and asks the Go package beside it for everything else: see serve.go.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum { NO_DEVICE = -4, NOT_FOUND = -5, BUSY = -6, DENIED = -3 }; // libusb's errors
enum { SAMPLES_FOLLOW = -1, SCENE_OVER = -2 };                   // else a buffer's header is a place in the file
enum { CANCEL_CHECK_MS = 50 };

typedef struct {
	int claim, stream, file; // descriptors
	int handle, blog_v4, ppm, gain;
	uint32_t centre, rate, stream_len;
	atomic_int reading, cancelled;
} dev;

// dial sends one request to the socket that lies beside this library.
static int dial(const char *format, ...) {
	Dl_info self;
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	dladdr(dial, &self);
	int dir_len = strrchr(self.dli_fname, '/') - self.dli_fname;
	snprintf(address.sun_path, sizeof address.sun_path, "%.*s/bus", dir_len, self.dli_fname);
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	char line[128];
	va_list args;
	va_start(args, format);
	int n = vsnprintf(line, sizeof line, format, args);
	va_end(args);
	if (connect(fd, (struct sockaddr *)&address, sizeof address) < 0 || send(fd, line, n, MSG_NOSIGNAL) != n) {
		close(fd);
		return -1;
	}
	return fd;
}

// answer reads "number text\n". The text must have room for PATH_MAX.
static int answer(int fd, char *text) {
	char line[4096 + 32];
	size_t n = 0;
	while (n == 0 || line[n - 1] != '\n') {
		ssize_t got = read(fd, line + n, sizeof line - n);
		if (got > 0) n += got;
		else if (got == 0 || errno != EINTR) return NO_DEVICE;
	}
	line[n - 1] = 0;
	if (text) strcpy(text, strchr(line, ' ') + 1);
	return atoi(line);
}

static int last_answer(int fd, char *text) {
	int result = answer(fd, text);
	close(fd);
	return result;
}

static int set(dev *d, const char *name, long value) {
	if (!d) return -1;
	int result = last_answer(dial("%s %d %ld\n", name, d->handle, value), NULL);
	if (result == NO_DEVICE) fprintf(stderr, "rtlsdr_demod_write_reg failed with %d\n", NO_DEVICE);
	return result;
}

// Finding and opening

uint32_t rtlsdr_get_device_count(void) {
	int count = last_answer(dial("count\n"), NULL);
	return count < 0 ? 0 : count;
}

const char *rtlsdr_get_device_name(uint32_t index) {
	return index < rtlsdr_get_device_count() ? "Generic RTL2832U OEM" : "";
}

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
	char text[4096];
	int blog_v4 = last_answer(dial("describe %u\n", index), text);
	if (blog_v4 < 0) return blog_v4;
	if (maker) strcpy(maker, blog_v4 ? "RTLSDRBlog" : "Realtek");
	if (product) strcpy(product, blog_v4 ? "Blog V4" : "RTL2838UHIDIR");
	if (serial) strcpy(serial, text);
	return 0;
}

int rtlsdr_open(dev **out, uint32_t index) {
	char path[4096];
	int claim = dial("open %u\n", index), handle = answer(claim, path);
	if (handle == DENIED)
		fputs("usb_open error -3\nPlease fix the device permissions, e.g. by installing the udev rules file rtl-sdr.rules\n", stderr);
	if (handle == BUSY) fputs("usb_claim_interface error -6\n", stderr);
	if (handle < 0) {
		close(claim);
		return handle;
	}
	dev *d = *out = calloc(1, sizeof *d);
	d->claim = claim, d->handle = handle, d->stream = -1;
	d->file = open(path, O_RDONLY | O_CLOEXEC);
	d->blog_v4 = last_answer(dial("describe %u\n", index), NULL) == 1;
	fprintf(stderr, "Found Rafael Micro %s tuner\n", d->blog_v4 ? "R828D" : "R820T");
	return 0;
}

static void stop_stream(dev *d) {
	if (d->stream >= 0) close(d->stream);
	d->stream = -1;
}

int rtlsdr_close(dev *d) {
	if (!d) return -1;
	while (d->reading) usleep(1000);
	stop_stream(d);
	close(d->claim);
	if (d->file >= 0) close(d->file);
	return 0; // d is not freed: the programs' signal handlers may still use it
}

// Settings

// retune follows each change of centre, rate or correction. So a healthy stick also says
// "PLL not locked" where the rate is set before the first centre, as rtl_sdr and rtl_tcp do.
static int retune(dev *d) {
	int locked = set(d, "centre", d->centre);
	if (locked == 0) fputs("[R82XX] PLL not locked!\n", stderr);
	return locked < 0 ? locked : 0;
}

int rtlsdr_set_center_freq(dev *d, uint32_t hz) {
	if (!d) return -1;
	d->centre = hz;
	return retune(d);
}

int rtlsdr_set_sample_rate(dev *d, uint32_t hz) {
	if (hz <= 225000 || hz > 3200000 || (hz > 300000 && hz <= 900000)) {
		fprintf(stderr, "Invalid sample rate: %u Hz\n", hz);
		return -EINVAL;
	}
	if (set(d, "rate", hz) < 0) return -1;
	d->rate = hz;
	return retune(d);
}

int rtlsdr_set_freq_correction(dev *d, int ppm) {
	if (d && d->ppm == ppm) return -2;
	if (set(d, "ppm", ppm) < 0) return -1;
	d->ppm = ppm;
	return retune(d);
}

static const int gains[] = {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                            280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};
enum { GAINS = sizeof gains / sizeof *gains };

int rtlsdr_get_tuner_gains(dev *d, int *out) {
	if (out) memcpy(out, gains, sizeof gains);
	return GAINS;
}

// The tuner takes the first step that reaches the gain, and leaves its own control off.
int rtlsdr_set_tuner_gain(dev *d, int tenths_db) {
	int i = 0;
	while (i < GAINS - 1 && gains[i] < tenths_db) i++;
	if (set(d, "gain", gains[i]) < 0) return -1;
	d->gain = tenths_db;
	return 0;
}

int rtlsdr_set_tuner_gain_mode(dev *d, int manual) { return manual ? set(d, "gain", 0) : set(d, "autogain", 1); }
int rtlsdr_set_testmode(dev *d, int on) { return set(d, "testmode", on); }
int rtlsdr_set_bias_tee(dev *d, int on) { return set(d, "biastee", on); }
uint32_t rtlsdr_get_center_freq(dev *d) { return d->centre; }
uint32_t rtlsdr_get_sample_rate(dev *d) { return d->rate; }
int rtlsdr_get_freq_correction(dev *d) { return d->ppm; }
int rtlsdr_get_tuner_gain(dev *d) { return d->gain; }
int rtlsdr_get_tuner_type(dev *d) { return d->blog_v4 ? 6 : 5; }

// These are accepted, and change nothing.
int rtlsdr_set_agc_mode(dev *d, int on) { return 0; }
int rtlsdr_set_direct_sampling(dev *d, int on) { return 0; }
int rtlsdr_set_tuner_bandwidth(dev *d, uint32_t hz) { return 0; }
int rtlsdr_set_tuner_if_gain(dev *d, int stage, int gain) { return 0; }
int rtlsdr_set_xtal_freq(dev *d, uint32_t rtl_hz, uint32_t tuner_hz) { return 0; }
int rtlsdr_reset_buffer(dev *d) { return 0; }

// This tuner has no offset tuning, and this stick no EEPROM.
int rtlsdr_set_offset_tuning(dev *d, int on) { return -2; }
int rtlsdr_read_eeprom(dev *d, uint8_t *data, uint8_t offset, uint16_t len) { return -3; }
int rtlsdr_write_eeprom(dev *d, uint8_t *data, uint8_t offset, uint16_t len) { return -3; }

// Keeping step with rtl_fm
//
// rtl_fm overwrites a buffer that its threads have not finished with. On a loaded machine, or at full
// speed, it would lose most. So the next buffer is held back until all its threads wait for work.
// They are counted by standing in for two functions of the C library.

enum { FM_THREADS = 3 }; // tuning, demodulation, output
static pthread_cond_t *_Atomic awaited[FM_THREADS];
static atomic_int idle_threads;
static sem_t all_idle;
static int is_rtl_fm;
static int (*real_wait)(pthread_cond_t *, pthread_mutex_t *), (*real_signal)(pthread_cond_t *);

__attribute__((constructor)) static void load(void) {
	is_rtl_fm = strcmp(program_invocation_short_name, "rtl_fm") == 0;
	real_wait = dlsym(RTLD_NEXT, "pthread_cond_wait");
	real_signal = dlsym(RTLD_NEXT, "pthread_cond_signal");
	sem_init(&all_idle, 0, 0);
}

static int replace_awaited(pthread_cond_t *old, pthread_cond_t *new) {
	for (int i = 0; is_rtl_fm && i < FM_THREADS; i++) {
		pthread_cond_t *expected = old;
		if (atomic_compare_exchange_strong(&awaited[i], &expected, new)) return 1;
	}
	return 0;
}

int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex) {
	if (replace_awaited(NULL, cond) && ++idle_threads == FM_THREADS) sem_post(&all_idle);
	return real_wait(cond, mutex);
}

int pthread_cond_signal(pthread_cond_t *cond) {
	if (replace_awaited(cond, NULL)) idle_threads--;
	return real_signal(cond);
}

static void await_rtl_fm(dev *d) {
	while (is_rtl_fm && idle_threads < FM_THREADS && !d->cancelled) {
		struct timespec until;
		clock_gettime(CLOCK_REALTIME, &until);
		long ns = until.tv_nsec + CANCEL_CHECK_MS * 1000000L;
		until.tv_sec += ns / 1000000000, until.tv_nsec = ns % 1000000000;
		sem_timedwait(&all_idle, &until);
	}
}

// Reading

enum outcome { FILLED, CANCELLED, LOST };

static enum outcome receive(dev *d, void *buffer, size_t len) {
	for (size_t n = 0; n < len;) {
		if (d->cancelled) return CANCELLED;
		if (poll(&(struct pollfd){d->stream, POLLIN}, 1, CANCEL_CHECK_MS) <= 0) continue;
		ssize_t got = read(d->stream, (char *)buffer + n, len - n);
		if (got <= 0) return LOST;
		n += got;
	}
	return FILLED;
}

static enum outcome replay(dev *d, uint8_t *buffer, size_t len, off_t at) {
	for (size_t n = 0; n < len; at = 0) {
		ssize_t got = pread(d->file, buffer + n, len - n, at);
		if (got <= 0) return LOST;
		n += got;
	}
	return FILLED;
}

static enum outcome fill(dev *d, uint8_t *buffer, uint32_t len) {
	int64_t header;
	enum outcome outcome = receive(d, &header, sizeof header);
	if (outcome != FILLED) return outcome;
	if (header == SAMPLES_FOLLOW) return receive(d, buffer, len);
	if (header != SCENE_OVER) return replay(d, buffer, len, header);
	raise(SIGINT);
	return CANCELLED;
}

static int start_stream(dev *d, uint32_t len) {
	stop_stream(d);
	if (last_answer(dial("present %d\n", d->handle), NULL) < 0) return NO_DEVICE;
	d->stream = dial("stream %d %u\n", d->handle, len), d->stream_len = len;
	return d->stream < 0 ? NO_DEVICE : 0;
}

int rtlsdr_read_sync(dev *d, void *buffer, int len, int *n_read) {
	*n_read = 0;
	if ((d->stream < 0 || d->stream_len != (uint32_t)len) && start_stream(d, len) < 0) return NO_DEVICE;
	if (fill(d, buffer, len) != FILLED) return NO_DEVICE;
	*n_read = len;
	return 0;
}

int rtlsdr_read_async(dev *d, void (*deliver)(uint8_t *, uint32_t, void *), void *context, uint32_t buffers, uint32_t len) {
	if (!d) return -1;
	if (d->reading) return -2;
	if (len == 0 || len % 512) len = 16 * 32 * 512;
	d->cancelled = 0;
	d->reading = 1;
	fprintf(stderr, "Allocating %d zero-copy buffers\n", buffers ? buffers : 15);
	await_rtl_fm(d);
	if (start_stream(d, len) < 0) {
		fputs("Failed to submit transfer 0\nPlease increase your allowed usbfs buffer size with the following command:\n"
		      "echo 0 > /sys/module/usbcore/parameters/usbfs_memory_mb\n", stderr);
		d->reading = 0;
		return NOT_FOUND;
	}
	uint8_t *buffer = malloc(len);
	enum outcome outcome = fill(d, buffer, len);
	for (; outcome == FILLED; outcome = fill(d, buffer, len)) {
		deliver(buffer, len, context);
		await_rtl_fm(d);
	}
	if (outcome == LOST) fputs("cb transfer status: 5, canceling...\n", stderr);
	free(buffer);
	stop_stream(d);
	d->reading = 0;
	return outcome == LOST ? NOT_FOUND : 0;
}

int rtlsdr_cancel_async(dev *d) {
	if (!d) return -1;
	if (!d->reading) return -2;
	d->cancelled = 1;
	return 0;
}
