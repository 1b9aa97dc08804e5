package setup

import (
	"io"
	"net/http"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/web/reply"
)

const recordingLength = 2 * time.Minute

var errNoControls = reply.Refuse(http.StatusNotFound, "Hier ist kein Empfänger angeschlossen.", "no receiver is connected here")

// Correction is an offer that the user takes.
type Correction struct {
	Source string  `json:"source"`
	PPM    float64 `json:"ppm"`
}

// Correct takes the correction that is offered for a stick's crystal.
func (s *Routes) Correct(_ *http.Request, c Correction) (any, error) {
	controls := s.Health.Controls()
	if controls == nil {
		return nil, errNoControls
	}
	return struct{}{}, controls.AcceptOffer(c.Source, c.PPM)
}

// Record sends a source's next two minutes as they are heard. Nothing is stored here.
func (s *Routes) Record(w http.ResponseWriter, r *http.Request) error {
	controls := s.Health.Controls()
	if controls == nil {
		return errNoControls
	}
	file := &download{w: w, patient: reply.Patient(w)}
	err := controls.Record(r.Context(), r.URL.Query().Get("source"), recordingLength, file)
	if file.begun {
		return nil // the browser has gone
	}
	return err
}

// A download sets its headers with the first bytes, so that an error before them is no file.
type download struct {
	w       http.ResponseWriter
	patient io.Writer
	begun   bool
}

func (d *download) Write(p []byte) (int, error) {
	if !d.begun {
		d.begun = true
		d.w.Header().Set("Content-Type", "audio/wav")
		d.w.Header().Set("Content-Disposition", `attachment; filename="fmsd-`+clock.Now().Format("2006-01-02-150405")+`.wav"`)
	}
	n, err := d.patient.Write(p)
	if err == nil {
		err = http.NewResponseController(d.w).Flush()
	}
	return n, err
}
