// Package pocsag sends and receives the radio paging code by which digital
// pagers are alarmed.
//
// The carrier itself is shifted, so a receiver gives a square wave of 512, 1200
// or 2400 Bd. A preamble of alternating bits is followed by batches:
//
//	| sync | frame 0   | frame 1   | ... | frame 7   |    17 words of 32 bits
//	         word word   word word         word word
//
//	address word   | 0 | RIC / 8: 18 bits | function: 2 | BCH: 10 | parity |
//	message word   | 1 | data: 20 bits                  | BCH: 10 | parity |
//
// The frame in which an address stands gives the RIC's lowest three bits. Its
// message words follow at once, up to the next address or idle word. Nothing
// checks a message as a whole.
//
// Encoder makes such audio, and Decoder finds it in a stream of samples.
// docs/pocsag.md explains the method.
package pocsag
