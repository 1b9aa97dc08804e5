package report

import (
	"slices"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/report/firstrules"
)

// rules returns those by which a report's incident was put together.
func (r *Report) rules() int {
	if slices.ContainsFunc(r.history(), func(c *Correction) bool { return c.Rules == firstRules }) {
		return firstRules
	}
	return evidenceRules
}

// earlierRefs are the events of the reports that were filled in under the first rules, by vehicle or loop.
type earlierRefs map[string][]Ref

func earlierRefsOf(batches []batch) earlierRefs {
	refs := earlierRefs{}
	for _, b := range batches {
		for _, c := range b.corrections {
			for _, ref := range append([]Ref{c.Anchor}, c.Parts...) {
				if c.Rules == firstRules && !slices.Contains(refs[ref.ID], ref) {
					refs[ref.ID] = append(refs[ref.ID], ref)
				}
			}
		}
	}
	return refs
}

// reserve keeps those reports' incidents as they were. Somebody has checked them, and perhaps printed and signed them.
func (refs earlierRefs) reserve(reader *heard.Reader, records []*heard.Record) ([]*incident.Incident, []*heard.Record) {
	isReferred := func(r *heard.Record) bool {
		return slices.ContainsFunc(refs[r.ID], func(ref Ref) bool { return ref.UID == r.UID })
	}
	if !slices.ContainsFunc(records, isReferred) {
		return nil, records
	}
	return firstrules.Reserve(reader, records, func(uid, id string, from, to time.Time) bool {
		// A backlog may have brought the status before it.
		return slices.ContainsFunc(refs[id], func(ref Ref) bool {
			return ref.UID == uid || !ref.Time.Before(from) && !ref.Time.After(to)
		})
	})
}
