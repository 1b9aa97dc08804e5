// Package zvei sends and receives the five-tone selective calls that alarm
// German fire and rescue services, with the pager and siren signals that
// follow them.
//
// An alarm for loop 16602 looks like this on the air. R, the repeat tone,
// stands for "the same digit again", so that no tone follows itself:
//
//	|1|6|R|0|2|  pause  |1|6|R|0|2|  pause  | pager or siren signal |
//	 5 x 70 ms   600 ms  5 x 70 ms   600 ms            5 s
//
// Encoder makes such audio, and Decoder finds it in a stream of samples.
// docs/receiver-zvei.md explains the method.
package zvei
