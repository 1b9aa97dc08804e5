package review

import (
	"net/http"

	"fmsd/internal/station/report"
	"fmsd/internal/web/reply"
)

// Correct makes a change to a report.
func (s *Routes) Correct(r *http.Request, change report.Change) (any, error) {
	change.Basis = reply.BasisOf(r)
	return struct{}{}, s.explainMissing(s.Reports().Correct(r.Context(), change))
}

// TakeBack asks nothing first, and takes the first choice where there is one.
func (s *Routes) TakeBack(r *http.Request, body struct {
	UID string `json:"uid"`
	ID  int64  `json:"id"`
}) (any, error) {
	return struct{}{}, s.explainMissing(s.Reports().TakeBack(r.Context(), body.UID, body.ID))
}

type question struct {
	Name    string      `json:"name"`
	Text    string      `json:"text"`
	Choices [][2]string `json:"choices"` // value and words
	Default string      `json:"default,omitempty"`
}

// Preview says what Correct would do, and what it would ask.
func (s *Routes) Preview(r *http.Request, change report.Change) (any, error) {
	plan, err := s.Reports().Plan(r.Context(), change)
	if err != nil {
		return nil, s.explainMissing(err)
	}
	language := s.Config.Language
	answer := struct {
		Revision  string         `json:"revision"`
		Questions []question     `json:"questions"`
		Effects   []reply.Effect `json:"effects"`
	}{plan.Revision, []question{}, reply.Effects(plan.Effects, language)}
	for _, q := range plan.Questions {
		worded := question{Name: q.Name, Text: q.Text.In(language)}
		for _, choice := range q.Choices {
			worded.Choices = append(worded.Choices, [2]string{choice.Value, choice.Text.In(language)})
		}
		if q.HasDefault {
			worded.Default = q.Choices[0].Value
		}
		answer.Questions = append(answer.Questions, worded)
	}
	return answer, nil
}
