package pocsag

import (
	"fmt"
	"strconv"
)

// RIC is a pager's address, from 0 to 2097151.
type RIC uint32

const maxRIC = 1<<21 - 1

// ParseRIC reads up to seven digits.
func ParseRIC(digits string) (RIC, error) {
	n, err := strconv.ParseUint(digits, 10, 32)
	if err != nil || len(digits) > 7 || n > maxRIC {
		return 0, fmt.Errorf("%q is no RIC: give up to seven digits, %d at most", digits, maxRIC)
	}
	return RIC(n), nil
}

// String returns seven digits.
func (r RIC) String() string { return fmt.Sprintf("%07d", uint32(r)) }

// Lost stands in Call.Words for a word that was not certain.
const Lost = ^uint32(0)

// Call is what is sent to one pager.
type Call struct {
	RIC      RIC
	Function uint8    // 0 to 3, the sub-addresses a to d
	Words    []uint32 // the 20 data bits of each message word; none in a tone-only call
}

// Message is a call as it was received. Its RIC and function are certain.
type Message struct {
	Call
	Incomplete bool // some of Words are Lost; a last one may stand for any number, or none
	AfterLoss  bool // since the message before, a text went by whose address was not certain
	AfterPause bool // it is the first since the carrier was off
	Baud       int
	SNRdB      float64 // Eb/N0
	Start, End int64   // in samples since the stream began
}
