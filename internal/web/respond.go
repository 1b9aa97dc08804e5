package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"
)

func writeJSON(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // a client that has left needs no error
}

// patientWriter is for answers that last: it gives the client writeTimeout for each part, not for the whole.
type patientWriter struct {
	w       http.ResponseWriter
	started bool
}

func (p *patientWriter) Write(part []byte) (int, error) {
	p.started = true
	_ = http.NewResponseController(p.w).SetWriteDeadline(time.Now().Add(writeTimeout))
	return p.w.Write(part)
}

// eventStream writes server-sent events.
type eventStream struct{ patientWriter }

// openStream sends the headers. It returns false if nothing more is wanted, or possible.
func openStream(w http.ResponseWriter, r *http.Request) (*eventStream, bool) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // nginx would hold events back
	stream := &eventStream{patientWriter{w: w}}
	return stream, r.Method != http.MethodHead && stream.send([]byte("retry: 1000\n\n"))
}

// send reports whether the client is still there.
func (s *eventStream) send(messages []byte) bool {
	_, err := s.Write(messages)
	return err == nil && http.NewResponseController(s.w).Flush() == nil
}

// message frames a value as one server-sent event.
func message(value any) ([]byte, error) {
	data, err := json.Marshal(value)
	return fmt.Appendf(nil, "data: %s\n\n", data), err
}

// seconds is how ages go to the pages.
func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
