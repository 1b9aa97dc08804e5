package webhook

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/output"
	"fmsd/internal/output/phone"
	"fmsd/internal/remote"
)

// A notice has the form of an event, so that one template serves both. It is not in the log.
const (
	faultType = config.FaultType

	longestLook = 5 * time.Second
	// refusedPause is for a service that has refused a notice outright, or may have taken it.
	refusedPause = time.Hour
)

// A notifier tells a hook of faults and of their end.
type notifier struct {
	Options
	hook    string // its name
	service phone.Service
	key     string // under which the log keeps what was told
	watch   watch
	gauge   output.Gauge

	failures int
	resume   time.Time
}

func (n *notifier) name() string { return n.hook + " (faults)" }

func (n *notifier) Run(ctx context.Context) {
	hasRecalled := n.recall(n.Log.Value(n.key))
	for ; ctx.Err() == nil; output.Sleep(ctx, min(n.watch.after/4, longestLook)) {
		hasRecalled = hasRecalled || n.recall(n.Log.LateValue(n.key))
		began, ended := n.watch.observe(faultsBut(n.Health.Report(), n.name(), n.hook, n.hook+" (incidents)"), time.Now())
		switch {
		case began == nil && ended == nil:
			n.failures, n.resume = 0, time.Time{}
			n.gauge.Note(n.Logger, n.name(), nil)
		case time.Now().Before(n.resume):
		case began != nil:
			n.send(ctx, phone.FaultBegan, began)
		default:
			n.send(ctx, phone.FaultEnded, ended)
		}
	}
}

// recall takes up what was told before the start, and reports whether there was any.
func (n *notifier) recall(state string) bool {
	var told map[string]string
	_ = json.Unmarshal([]byte(state), &told) // nothing was told yet
	n.watch.restore(told, time.Now())
	return state != ""
}

// faultsBut leaves out the faults of these outputs: an output cannot report its own, and would never see their end.
func faultsBut(report health.Report, outputs ...string) []health.Fault {
	return slices.DeleteFunc(report.Faults, func(f health.Fault) bool {
		return f.Code == health.FaultOutput && slices.ContainsFunc(outputs, func(name string) bool { return strings.HasPrefix(f.Message, name+": ") })
	})
}

func (n *notifier) send(ctx context.Context, status string, subjects []string) {
	var messages []string
	for _, subject := range subjects {
		messages = append(messages, n.watch.episodes[subject].message)
	}
	code, _, _ := strings.Cut(subjects[0], " ")
	err := n.service.Send(ctx, phone.About(phone.Fault, event.Event{
		UID: uuid.NewString(), Time: clock.Now(), Receiver: n.Receiver, Name: n.Receiver,
		Kind: "health", Type: faultType, ID: code, Status: status, Text: strings.Join(messages, "\n"),
	}))
	if err == nil {
		n.watch.tell(subjects)
		told, _ := json.Marshal(n.watch.told()) // strings always encode
		n.Log.SetValue(n.key, string(told))
		n.failures = 0
		n.gauge.Note(n.Logger, n.name(), nil)
	} else if ctx.Err() == nil {
		f := remote.AsFailure(err)
		n.failures++
		pause := min(output.PauseAfter(f, n.failures), refusedPause)
		if f.Tries > 0 {
			pause = refusedPause
		}
		n.resume = time.Now().Add(pause)
		n.gauge.Note(n.Logger, n.name(), f)
	}
}

func (*notifier) Drain(context.Context) {}

func (n *notifier) Status() health.Output { return n.gauge.Status(n.name()) }
