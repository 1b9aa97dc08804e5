package edit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
)

// An inquiry finds effects in what a change would do. The step is the one that is then made.
type inquiry func(context.Context, settings.Step) ([]form.Effect, error)

// say words an effect in both languages.
func say(german, english string, values ...any) problem.Problem {
	return problem.New(fmt.Sprintf(german, values...), fmt.Sprintf(english, values...))
}

// settingEffects are what must be agreed to before a setting is saved.
func (s *Routes) settingEffects(ctx context.Context, step settings.Step) ([]form.Effect, error) {
	effects, err := s.retentionEffects(ctx, step)
	return append(effects, s.ricEffects(step)...), err
}

// allEffects is for Rückgängig and Wiederholen, where the person may not remember what the change was.
func (s *Routes) allEffects(german, english string, change settings.Change) inquiry {
	heading := form.Effect{Text: problem.New(german+": "+change.In("de"), english+": "+change.In("en"))}
	return func(ctx context.Context, step settings.Step) ([]form.Effect, error) {
		names, err := s.listEffects(ctx, step)
		if err != nil {
			return nil, err
		}
		others, err := s.settingEffects(ctx, step)
		return slices.Concat([]form.Effect{heading}, names, others), err
	}
}

// ifGrave asks only where something would be lost or missed.
func ifGrave(ask inquiry) inquiry {
	return func(ctx context.Context, step settings.Step) ([]form.Effect, error) {
		effects, err := ask(ctx, step)
		if !slices.ContainsFunc(effects, func(e form.Effect) bool { return e.Grave }) {
			return nil, err
		}
		return effects, err
	}
}

const forever = time.Duration(1<<63 - 1)

// keptFor returns how long events and their texts last.
func keptFor(c config.Log) (events, texts time.Duration) {
	events = cmp.Or(c.Keep.For, forever)
	if c.KeepTexts.Never {
		return events, 0
	}
	return events, min(events, cmp.Or(c.KeepTexts.For, forever))
}

func (s *Routes) retentionEffects(ctx context.Context, step settings.Step) (effects []form.Effect, err error) {
	eventsBefore, textsBefore := keptFor(step.Old.Log)
	events, texts := keptFor(step.New.Log)
	if events >= eventsBefore && texts >= textsBefore {
		return nil, nil
	}
	lost, err := s.Log.Losses(ctx, step.New.Log)
	if err != nil { // a failing disk must not keep the setting from being made
		text := say("Was älter ist, wird endgültig gelöscht. Wie viel, lässt sich gerade nicht zählen: %v", "What is older is deleted for good. It cannot be counted just now: %v", err)
		return []form.Effect{{Text: text, Grave: true}}, nil
	}
	add := func(count int64, text problem.Problem) {
		effects = append(effects, form.Effect{Text: text, Grave: count > 0})
	}
	if events < eventsBefore {
		add(lost.Events, say("Meldungen, die älter als %.4g Tage sind, werden endgültig gelöscht. Das sind jetzt: %d",
			"Events older than %.4g days are deleted for good. At present: %d", events.Hours()/24, lost.Events))
	}
	if texts == 0 && textsBefore > 0 {
		add(lost.Texts, say("Alle gespeicherten Texte werden endgültig gelöscht, und alle Durchsagen. Texte jetzt: %d",
			"All stored texts are deleted for good, and all announcements. Texts at present: %d", lost.Texts))
	} else if texts < textsBefore {
		add(lost.Texts, say("Texte und Durchsagen, die älter als %.4g Tage sind, werden endgültig gelöscht. Texte jetzt: %d",
			"Texts and announcements older than %.4g days are deleted for good. Texts at present: %d", texts.Hours()/24, lost.Texts))
	}
	if typed := max(lost.Corrections, lost.Words); typed > 0 {
		add(typed, say("Auch was in diesen Berichten eingetragen wurde, geht verloren. Einträge: %d", "What was entered in those reports is lost too. Entries: %d", typed))
	}
	return effects, nil
}
