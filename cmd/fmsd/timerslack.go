package main

/*
#include <sys/prctl.h>

// While any goroutine runs or waits for the disk, Go's monitor thread wakes every 20 microseconds, which costs more than
// the work that it watches. So let the kernel end each sleep up to a millisecond late. Threads inherit this,
// and the monitor starts before any Go code does.
__attribute__((constructor)) static void allow_late_timers(void) {
	const int nanoseconds = 1000000;
	if (prctl(PR_GET_TIMERSLACK) < nanoseconds) prctl(PR_SET_TIMERSLACK, nanoseconds);
}
*/
import "C"
