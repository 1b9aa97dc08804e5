// Package dsp holds the signal processing that knows no protocol: resampling,
// tone banks, level and spectrum.
//
// Samples are float32 with full scale at ±1. Nothing here starts a goroutine
// or reads a clock while it processes samples, and the result never depends
// on how a stream is cut into buffers.
package dsp
