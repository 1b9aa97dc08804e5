package turnout

// A Readiness is what a status says of where a vehicle stands. The pages get it with each status.
type Readiness string

// The values of Readiness. A call, such as a Notruf, has none.
const (
	Out          Readiness = "out"
	Ready        Readiness = "ready"
	OutOfService Readiness = "out_of_service"
)

// ReadinessOf returns the meaning of a status, or "" for one that does not say where a vehicle stands.
func ReadinessOf(status string) Readiness {
	switch status {
	case "3", "4", "7", "8":
		return Out
	case "1", "2":
		return Ready
	case "6":
		return OutOfService
	}
	return ""
}

// StepReadiness returns the meaning of each status of a turnout.
func StepReadiness() map[string]Readiness {
	all := map[string]Readiness{}
	for _, status := range steps {
		all[string(status)] = ReadinessOf(string(status))
	}
	return all
}

// IsKey reports whether a status says where a vehicle stands.
func IsKey(status string) bool { return ReadinessOf(status) != "" }

// IsParked reports a status in which a vehicle can stand for weeks without a word.
func IsParked(status string) bool { return status == "2" || ReadinessOf(status) == OutOfService }

func (k Key) readiness() Readiness { return ReadinessOf(string(k.Status)) }
