package rtlsdr

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

const (
	// First names the first stick of this machine, however many there are.
	First = "0"

	defaultPort = "1234"
)

var serialNumber = regexp.MustCompile(`^(\w[\w .-]{0,63})?$`)

// An Address says where a stick is. Its zero value means the only stick of this machine.
type Address struct {
	Serial string // of a stick on this machine
	Server string // host and port of an rtl_tcp
}

// ParseAddress reads a serial number, or "tcp://host:port".
func ParseAddress(text string) (Address, error) {
	text = strings.TrimSpace(text)
	if serialNumber.MatchString(text) {
		return Address{Serial: text}, nil
	}
	wrong := errors.New(`give a serial number from "fmsd devices", or the address of an rtl_tcp as in "tcp://192.168.1.20:1234"`)
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "tcp" || u.Hostname() == "" {
		return Address{}, wrong
	}
	port, err := strconv.ParseUint(cmp.Or(u.Port(), defaultPort), 10, 16)
	hasMore := u.User != nil || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != ""
	if err != nil || port == 0 || hasMore {
		return Address{}, wrong
	}
	return Address{Server: net.JoinHostPort(strings.ToLower(u.Hostname()), strconv.Itoa(int(port)))}, nil
}

// String names the stick in a message.
func (a Address) String() string {
	switch {
	case a.Server != "":
		return "rtl_tcp at " + a.Server
	case a.Serial != "" && a.Serial != First:
		return "stick " + strconv.Quote(a.Serial)
	}
	return "the stick"
}
