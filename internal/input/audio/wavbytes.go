package audio

// EncodeWAV returns a whole 16-bit WAV file.
func EncodeWAV(samples []float32, f Format) []byte {
	return appendSigned16(wavHeader(f, int64(len(samples)*signed16.bytes)), samples)
}
