package fms

// reason says why something that sounded like a header gave no message.
type reason uint8

const (
	none reason = iota
	reasonNoise
	reasonHeader
	reasonCRC
	reasonAmbiguous
	reasonUnsteady
	reasonOtherData
	reasonBlock
	reasons
)

var reasonNames = [reasons]string{
	reasonNoise:     "noise",
	reasonHeader:    "header",
	reasonCRC:       "crc",
	reasonAmbiguous: "ambiguous",
	reasonUnsteady:  "unsteady",
	reasonOtherData: "other_data",
	reasonBlock:     "block",
}
