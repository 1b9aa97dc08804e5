// A sound card for ALSA, as a plugin: a mixer, and a stereo input whose noise follows that mixer.
//
// Its state is in the directory $CARD. Each control is a file with its name, which holds its values.
// "noise" holds the noise on each channel in dBFS, at full volume. Like any plugin, it cannot lock a control.
#include <alsa/asoundlib.h>
#include <alsa/control_external.h>
#include <alsa/pcm_external.h>
#include <math.h>
#include <sys/timerfd.h>

#define TOP 60 // steps of 1 dB

static const struct {
	const char *name;
	int type, count;
} controls[] = {
	{"Line Capture Volume", SND_CTL_ELEM_TYPE_INTEGER, 2},
	{"Line Capture Switch", SND_CTL_ELEM_TYPE_BOOLEAN, 1},
	{"Mic Capture Volume", SND_CTL_ELEM_TYPE_INTEGER, 1},
	{"PCM Capture Source", SND_CTL_ELEM_TYPE_ENUMERATED, 1},
	{"Auto Gain Control", SND_CTL_ELEM_TYPE_BOOLEAN, 1},
	{"Speaker Playback Volume", SND_CTL_ELEM_TYPE_INTEGER, 2},
};
static const char *inputs[] = {"Mic", "Line"};
#define CONTROLS (sizeof controls / sizeof *controls)

static FILE *open_state(const char *name, const char *mode) {
	char path[4096];
	snprintf(path, sizeof path, "%s/%s", getenv("CARD"), name);
	return fopen(path, mode);
}

static int load(const char *name, long *two) {
	FILE *file = open_state(name, "r");
	if (!file)
		return -EIO;
	int count = fscanf(file, "%ld %ld", &two[0], &two[1]);
	fclose(file);
	return count > 0 ? 0 : -EIO;
}

// It writes in place, so that a reader never finds the file empty. A file "broken" makes it fail.
static int store(snd_ctl_ext_key_t key, long *two) {
	long ignored[2];
	FILE *file = load("broken", ignored) < 0 ? open_state(controls[key].name, "r+") : NULL;
	if (!file)
		return -EIO;
	fprintf(file, controls[key].count == 2 ? "%2ld %2ld\n" : "%2ld\n", two[0], two[1]);
	fclose(file);
	return 1;
}

static int count_controls(snd_ctl_ext_t *ext) { return CONTROLS; }

static int list_control(snd_ctl_ext_t *ext, unsigned offset, snd_ctl_elem_id_t *id) {
	snd_ctl_elem_id_set_interface(id, SND_CTL_ELEM_IFACE_MIXER);
	snd_ctl_elem_id_set_name(id, controls[offset].name);
	return 0;
}

static snd_ctl_ext_key_t find_control(snd_ctl_ext_t *ext, const snd_ctl_elem_id_t *id) {
	for (unsigned key = 0; key < CONTROLS; key++)
		if (strcmp(controls[key].name, snd_ctl_elem_id_get_name(id)) == 0)
			return key;
	return SND_CTL_EXT_KEY_NOT_FOUND;
}

static int describe(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, int *type, unsigned *access, unsigned *count) {
	*type = controls[key].type, *access = SND_CTL_EXT_ACCESS_READWRITE, *count = controls[key].count;
	return 0;
}

static int range(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *min, long *max, long *step) {
	*min = 0, *max = TOP, *step = 0;
	return 0;
}

static int count_inputs(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned *items) {
	*items = 2;
	return 0;
}

static int name_input(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned item, char *name, size_t size) {
	snprintf(name, size, "%s", inputs[item % 2]);
	return 0;
}

static int read_values(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *values) { return load(controls[key].name, values); }
static int write_values(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *values) { return store(key, values); }

static int read_input(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned *item) {
	long two[2] = {0};
	int err = load(controls[key].name, two);
	*item = two[0];
	return err;
}

static int write_input(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned *item) { return store(key, (long[2]){*item}); }

static const snd_ctl_ext_callback_t mixer = {
	.elem_count = count_controls, .elem_list = list_control, .find_elem = find_control, .get_attribute = describe,
	.get_integer_info = range, .get_enumerated_info = count_inputs, .get_enumerated_name = name_input,
	.read_integer = read_values, .write_integer = write_values, .read_enumerated = read_input, .write_enumerated = write_input,
};

SND_CTL_PLUGIN_DEFINE_FUNC(card) {
	snd_ctl_ext_t *ext = calloc(1, sizeof *ext);
	*ext = (snd_ctl_ext_t){.version = SND_CTL_EXT_VERSION, .id = "card", .poll_fd = -1, .callback = &mixer};
	int err = snd_ctl_ext_create(ext, name, mode);
	*handlep = ext->handle;
	return err;
}
SND_CTL_PLUGIN_SYMBOL(card);

struct input {
	snd_pcm_ioplug_t io;
	struct timespec started;
};

static int start(snd_pcm_ioplug_t *io) { return clock_gettime(CLOCK_MONOTONIC, &((struct input *)io)->started); }
static int stop(snd_pcm_ioplug_t *io) { return 0; }

// It follows the clock, but waits for a reader that is late.
static snd_pcm_sframes_t position(snd_pcm_ioplug_t *io) {
	struct timespec now, *started = &((struct input *)io)->started;
	uint64_t ticks;
	if (io->state != SND_PCM_STATE_RUNNING || (read(io->poll_fd, &ticks, sizeof ticks) < 0 && errno != EAGAIN))
		return 0;
	clock_gettime(CLOCK_MONOTONIC, &now);
	double due = io->rate * (now.tv_sec - started->tv_sec + (now.tv_nsec - started->tv_nsec) / 1e9);
	return (snd_pcm_uframes_t)fmin(due, io->appl_ptr + io->buffer_size - 1) % io->buffer_size;
}

static snd_pcm_sframes_t record(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas, snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
	long noise[2] = {-120, -120}, volume[2] = {0}, on[2] = {0};
	load("noise", noise), load("Line Capture Volume", volume), load("Line Capture Switch", on);
	for (unsigned channel = 0; channel < 2; channel++) {
		double rms = on[0] * 32768 * pow(10, (noise[channel] + volume[channel] - TOP) / 20.0);
		short *samples = (short *)areas->addr + 2 * offset + channel;
		for (snd_pcm_uframes_t i = 0; i < frames; i++)
			samples[2 * i] = fmax(fmin(2 * rms * (drand48() + drand48() + drand48() - 1.5), 32767), -32767);
	}
	return frames;
}

static int close_input(snd_pcm_ioplug_t *io) { return close(io->poll_fd); }

static const snd_pcm_ioplug_callback_t recorder = {.start = start, .stop = stop, .pointer = position, .transfer = record, .close = close_input};

SND_PCM_PLUGIN_DEFINE_FUNC(card) {
	if (stream != SND_PCM_STREAM_CAPTURE)
		return -ENODEV;
	struct input *in = calloc(1, sizeof *in);
	int timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
	timerfd_settime(timer, 0, &(struct itimerspec){{0, 20000000}, {0, 20000000}}, NULL);
	in->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION, .name = "card", .poll_fd = timer, .poll_events = POLLIN, .callback = &recorder};
	int err = snd_pcm_ioplug_create(&in->io, name, stream, mode);
	if (err < 0)
		return err;
	snd_pcm_ioplug_set_param_list(&in->io, SND_PCM_IOPLUG_HW_ACCESS, 1, (unsigned[]){SND_PCM_ACCESS_RW_INTERLEAVED});
	snd_pcm_ioplug_set_param_list(&in->io, SND_PCM_IOPLUG_HW_FORMAT, 1, (unsigned[]){SND_PCM_FORMAT_S16_LE});
	snd_pcm_ioplug_set_param_minmax(&in->io, SND_PCM_IOPLUG_HW_CHANNELS, 2, 2);
	snd_pcm_ioplug_set_param_minmax(&in->io, SND_PCM_IOPLUG_HW_RATE, 22050, 22050);
	snd_pcm_ioplug_set_param_minmax(&in->io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 256, 16384);
	snd_pcm_ioplug_set_param_minmax(&in->io, SND_PCM_IOPLUG_HW_PERIODS, 2, 64);
	*pcmp = in->io.pcm;
	return 0;
}
SND_PCM_PLUGIN_SYMBOL(card);
