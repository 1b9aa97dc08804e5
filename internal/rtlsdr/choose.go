package rtlsdr

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Server is the program that fmsd starts for a stick. Unlike rtl_sdr, it can change the gain while it runs.
const Server = "rtl_tcp"

const listTimeout = 5 * time.Second

// ErrNotInstalled says that the programs are missing.
var ErrNotInstalled = errors.New(`the program rtl_tcp is missing: install it with "sudo apt install rtl-sdr"`)

var listedStick = regexp.MustCompile(`(?m)^ +\d+: +(.*), (.*), SN: (.*)$`)

// A Listed stick is one as the rtl-sdr programs see it. They count from 0, in an order of their own.
type Listed struct{ Name, Serial string }

// List asks rtl_tcp for a stick that cannot exist, at which it names those that do. That disturbs none that is in use.
func List(ctx context.Context) ([]Listed, error) {
	ctx, cancel := context.WithTimeout(ctx, listTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, Server, "-a", "127.0.0.1", "-d", "<none>")
	cmd.WaitDelay = time.Second
	said, err := cmd.CombinedOutput()
	if _, ended := errors.AsType[*exec.ExitError](err); errors.Is(err, exec.ErrNotFound) {
		return nil, ErrNotInstalled
	} else if ctx.Err() != nil {
		return nil, errors.New("the USB gave no list of sticks: plug the stick in again, or restart the machine")
	} else if err != nil && !ended {
		return nil, fmt.Errorf("%s cannot be started: %w", Server, err)
	}
	var all []Listed
	for _, line := range listedStick.FindAllStringSubmatch(strings.ToValidUTF8(string(said), "?"), -1) {
		all = append(all, Listed{strings.TrimSpace(line[1] + " " + line[2]), strings.TrimSpace(line[3])})
	}
	return all, nil
}

// named returns the places of the sticks with this serial number, or else the place that it is.
// The programs try the place first, and so take the usual serial number, 00000001, for the second stick.
func named(all []Listed, name string) (places []int) {
	place, err := strconv.Atoi(name)
	isPlace := err == nil && strconv.Itoa(place) == name && place >= 0 && place < len(all)
	for i, stick := range all {
		if strings.EqualFold(stick.Serial, name) {
			places = append(places, i)
		}
	}
	if len(places) == 0 && isPlace {
		return []int{place}
	}
	return places
}

// free returns the places that others leave. They are the names that other sources give; "" takes the first that is left.
func free(all []Listed, others []string) (places []int) {
	for i := range all {
		if !slices.ContainsFunc(others, func(other string) bool { return other != "" && slices.Contains(named(all, other), i) }) {
			places = append(places, i)
		}
	}
	if slices.Contains(others, "") && len(places) > 0 {
		return places[1:]
	}
	return places
}

// Choose returns the place of the stick with this name, or for "" of the only one that others leave.
func Choose(all []Listed, name string, others []string) (place int, err error) {
	places := free(all, others)
	if name != "" {
		places = named(all, name)
	}
	switch {
	case len(places) == 1:
		return places[0], nil
	case len(all) == 0:
		return 0, errors.New("no stick is plugged in: plug it in, or try another socket")
	case name == "" && len(places) == 0:
		return 0, fmt.Errorf("other sources have all sticks (%s): plug in one more, or name one with stick to share it", serials(all))
	case name == "" && len(named(all, all[places[0]].Serial)) == 1:
		return 0, fmt.Errorf("more than one stick is plugged in: name one of %s with stick (--stick)", serials(all))
	case len(places) > 1:
		return 0, fmt.Errorf("%d sticks have the serial number %q: %s", len(places), all[places[0]].Serial, SerialAdvice)
	case slices.ContainsFunc(Sticks(os.DirFS("/sys")), func(s Stick) bool { return s.Serial == name }):
		return 0, errors.New(forbiddenCure) // the programs cannot read the serial number of a stick that they may not open
	}
	return 0, fmt.Errorf("no stick has the serial number %q: plug it in, or name one of %s", name, serials(all))
}

func serials(all []Listed) string {
	quoted := make([]string, len(all))
	for i, stick := range all {
		quoted[i] = strconv.Quote(stick.Serial)
	}
	return strings.Join(quoted, ", ")
}

// OwnStick returns a command in which rtl_fm takes the stick that is meant, and none that others name.
// Any other command stays as it is, and so does one for which the list has no better answer.
func OwnStick(ctx context.Context, argv, others []string) ([]string, error) {
	fm, isFM := ParseFM(argv)
	_, notANumber := strconv.Atoi(fm.Stick)
	mayCollide := fm.Stick == "" && len(others) > 0
	mayBeMisread := notANumber == nil && len(fm.Stick) > 1
	if !isFM || !mayCollide && !mayBeMisread {
		return argv, nil
	}
	all, _ := List(ctx) // without it, rtl_fm says what is wrong
	places := named(all, fm.Stick)
	if fm.Stick == "" {
		places = free(all, others)
		if len(all) > 0 && len(places) == 0 {
			return nil, fmt.Errorf("other sources have all sticks (%s): plug in one more for rtl_fm", serials(all))
		}
	}
	if len(places) == 0 || len(places) > 1 && fm.Stick != "" {
		return argv, nil
	}
	argv = slices.Clone(argv)
	if isShellLine(argv) {
		argv[len(argv)-1] += fmt.Sprint(" -d ", places[0])
		return argv, nil
	}
	return append(argv, "-d", strconv.Itoa(places[0])), nil // the last one counts
}
