package reply

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"time"
)

// WriteTimeout drops a client that takes nothing for this long.
const WriteTimeout = 20 * time.Second

// JSON sends what is encoded already.
func JSON(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // a client that has left needs no error
}

// A PatientWriter is for answers that last: it gives the client WriteTimeout for each part, not for the whole.
type PatientWriter struct {
	w       http.ResponseWriter
	started bool
}

// Patient wraps w.
func Patient(w http.ResponseWriter) *PatientWriter { return &PatientWriter{w: w} }

func (p *PatientWriter) Write(part []byte) (int, error) {
	p.started = true
	_ = http.NewResponseController(p.w).SetWriteDeadline(time.Now().Add(WriteTimeout))
	return p.w.Write(part)
}

// CSV streams a CSV file.
func CSV(w http.ResponseWriter, r *http.Request, logger *slog.Logger, name string, from time.Time, write func(io.Writer) error) error {
	if !from.IsZero() {
		name += from.Local().Format("-2006-01-02")
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="fmsd-%s.csv"`, name))
	if r.Method == http.MethodHead {
		return nil
	}
	out := Patient(w)
	err := write(out)
	if err != nil && out.started {
		if r.Context().Err() == nil {
			logger.Warn("an export broke off", "path", r.URL.Path, "error", err)
		}
		panic(http.ErrAbortHandler) // the only way to tell the client that its file is not whole
	}
	if err != nil {
		w.Header().Del("Content-Disposition")
	}
	return err
}

// Heartbeat is how often a page hears from the daemon when nothing happens. lib/live.js counts on it.
const Heartbeat = 2 * time.Second

// A Stream writes server-sent events.
type Stream struct{ PatientWriter }

// OpenStream sends the headers. It returns false if nothing more is wanted, or possible.
func OpenStream(w http.ResponseWriter, r *http.Request) (*Stream, bool) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // nginx would hold events back
	stream := &Stream{PatientWriter{w: w}}
	return stream, r.Method != http.MethodHead && stream.Send([]byte("retry: 1000\n\n"))
}

// Send reports whether the client is still there.
func (s *Stream) Send(messages []byte) bool {
	_, err := s.Write(messages)
	return err == nil && http.NewResponseController(s.w).Flush() == nil
}

// Message frames a value as one server-sent event.
func Message(value any) ([]byte, error) {
	data, err := json.Marshal(value)
	return fmt.Appendf(nil, "data: %s\n\n", data), err
}

// Seconds is how ages go to the pages.
func Seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
