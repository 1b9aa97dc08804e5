package fms

// reason says why something that sounded like a header gave no message.
type reason uint8

const (
	none reason = iota
	reasonNoise
	reasonHeader
	reasonCRC
	reasonAmbiguous
	reasonOtherData
	reasonBlock
	reasons
)

var reasonNames = [reasons]string{
	reasonNoise:     "noise",
	reasonHeader:    "header",
	reasonCRC:       "crc",
	reasonAmbiguous: "ambiguous",
	reasonOtherData: "other_data",
	reasonBlock:     "block",
}
