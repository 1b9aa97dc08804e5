package fms

import (
	"fmt"
	"strconv"
	"unicode/utf8"
)

// ID identifies a vehicle. Its eight hex digits, from the highest, are the
// organisation, the Land, two for the Ort and four for the vehicle.
type ID uint32

// String returns the eight digits in upper case.
func (id ID) String() string { return fmt.Sprintf("%08X", uint32(id)) }

// ParseID reads eight hex digits in either case.
func ParseID(s string) (ID, error) {
	if n := utf8.RuneCountInString(s); n != 8 {
		return 0, fmt.Errorf("%q has %d digits, an FMS identifier has 8", s, n)
	}
	id, err := strconv.ParseUint(s, 16, 32)
	if err != nil {
		return 0, fmt.Errorf("%q is no FMS identifier: use only the digits 0-9 and A-F", s)
	}
	return ID(id), nil
}

// Direction says who sent a telegram.
type Direction uint8

// The two directions, with the values that they have on the air.
const (
	FromVehicle Direction = 0
	ToVehicle   Direction = 1
)

// String returns "from_vehicle" or "to_vehicle".
func (d Direction) String() string {
	if d == ToVehicle {
		return "to_vehicle"
	}
	return "from_vehicle"
}

// TKI is the taktische Kurzinformation: 0 to 3, written I to IV.
type TKI uint8

// String returns "I", "II", "III" or "IV".
func (t TKI) String() string { return [...]string{"I", "II", "III", "IV"}[t&3] }

// Telegram is what the 40 data bits say.
type Telegram struct {
	ID        ID
	Status    uint8 // 0 to 15
	Baustufe  uint8 // 0 or 1
	Direction Direction
	TKI       TKI
}

// Bits returns the 48 bits that follow the sync word, the first bit lowest,
// with the CRC and a closing bit of 0.
func (t Telegram) Bits() uint64 { return uint64(t.block(swapDigits(uint32(t.ID)), t.Status)) }

// block returns a word with t's flags and the given first 36 bits.
func (t Telegram) block(payload uint32, status uint8) word {
	return withCRC(word(payload) |
		word(status&15)<<statusBit |
		word(t.Baustufe&1)<<baustufeBit |
		word(t.Direction&1)<<directionBit |
		word(t.TKI&3)<<tkiBit)
}

func (t Telegram) validate() error {
	switch {
	case t.Status > 15:
		return fmt.Errorf("status %d cannot be sent: give 0 to 15 (F)", t.Status)
	case t.Baustufe > 1:
		return fmt.Errorf("a Baustufe of %d cannot be sent: give 0 or 1", t.Baustufe)
	case t.Direction > ToVehicle:
		return fmt.Errorf("direction %d cannot be sent: give FromVehicle or ToVehicle", t.Direction)
	case t.TKI > 3:
		return fmt.Errorf("TKI %d cannot be sent: give 0 to 3 for I to IV", t.TKI)
	}
	return nil
}

// Type is the kind of a Message.
type Type string

// The kinds of message.
const (
	TypeStatus      Type = "status"      // from the vehicle
	TypeTalk        Type = "talk"        // the vehicle's talk key was pressed
	TypeAck         Type = "ack"         // automatic acknowledgement, in either direction
	TypeInstruction Type = "instruction" // to the vehicle
	TypeText        Type = "text"        // a Kurztext to the vehicle
	TypeData        Type = "data"        // raw bytes from the vehicle
)

// Type returns what t is when no blocks follow it.
func (t Telegram) Type() Type {
	switch {
	case t.Direction == ToVehicle && t.Status == 0xF, t.Direction == FromVehicle && t.Status == 0xE:
		return TypeAck
	case t.Direction == ToVehicle:
		return TypeInstruction
	case t.Status == 0xF:
		return TypeTalk
	}
	return TypeStatus
}

// Message is one transmission: a telegram and the blocks that followed it.
type Message struct {
	Telegram
	Type       Type
	Text       string  // of TypeText; lines end in "\n"
	Data       []byte  // of TypeData
	Incomplete bool    // blocks are missing: Text has U+FFFD in their place, Data ends before the first
	Aided      bool    // certain only because the vehicle is listed, was lately heard or was acknowledged
	ClosingBit bool    // the 48th bit, which means nothing, read 1
	SNRdB      float64 // estimated Eb/N0
	Start, End int64   // in input samples, from the first data bit to the end of the last
}
