package pocsag

// reason says why something that was heard gave no message, or no whole one.
type reason uint8

const (
	reasonSync    reason = iota // no batch followed what sounded like a sync word
	reasonSlip                  // words were out of step, as when audio is lost
	reasonAddress               // an address was not certain
	reasonWord                  // a message word was not certain
	reasons
)

var reasonNames = [reasons]string{reasonSync: "sync", reasonSlip: "slip", reasonAddress: "address", reasonWord: "word"}
