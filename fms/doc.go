// Package fms sends and receives the telegrams of the Funkmeldesystem, by which
// German fire and rescue vehicles and their dispatchers exchange statuses,
// instructions and short texts.
//
// A telegram is 1200 Bd FFSK: a 1 is one cycle of 1200 Hz, a 0 is one and a
// half cycles of 1800 Hz. Each digit goes out lowest bit first.
//
//	| preamble | sync     | BOS Land Ort vehicle | status | B | D | TKI | CRC | 0 |
//	  12 ones    00011010    4   4    8    16        4      1   1    2     7    1
//
// B is the Baustufe and D the direction. A Kurztext or a vehicle's data follows
// a telegram with status A at once, as blocks of 48 bits with four bytes in
// place of the identifier. The last block has status B, the others A.
//
// Encoder makes such audio, and Decoder finds it in a stream of samples.
// docs/receiver-fms.md explains the method.
package fms
