package station_test

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station"
	"fmsd/internal/station/board"
)

func TestARestartBringsTheBoardBack(t *testing.T) {
	logger := slog.New(slog.DiscardHandler)
	book, _ := names.Open(config.Resolve{}, logger)
	states := func(b *board.Board) []board.Vehicle {
		all := b.Vehicles()
		for i := range all {
			v := &all[i]
			v.StatusAge, v.CallAge, v.LastHeardAge, v.MissedAge = 0, 0, 0, 0
			v.Since, v.CallSince, v.LastHeard = v.Since.UTC(), v.CallSince.UTC(), v.LastHeard.UTC()
		}
		return all
	}
	random, epoch := rand.New(rand.NewPCG(1, 2)), time.Date(2026, 3, 7, 0, 0, 0, 0, time.UTC)
	for _, heardBy := range [][]event.Hearing{nil, {{Receiver: "nord"}}} {
		cfg, unbroken := config.Config{DataDir: t.TempDir()}, board.New(board.Options{Names: book})
		for round := range 8 {
			s, err := station.Open(t.Context(), station.Options{Config: cfg, Names: book, Logger: logger})
			if err != nil {
				t.Fatal(err)
			}
			if got, want := states(s.Board), states(unbroken); !reflect.DeepEqual(got, want) {
				t.Fatalf("after a restart\n%+v\nwant\n%+v", got, want)
			}
			for n := round * 150; n < (round+1)*150; n++ {
				e := event.Event{
					UID: fmt.Sprint(n), Kind: event.FMS, Type: event.Status, Direction: event.FromVehicle, HeardBy: heardBy,
					ID: fmt.Sprint(67560000 + random.IntN(30)), Time: epoch.Add(time.Duration(n) * time.Second / 10), Heard: clock.Mark(),
				}
				switch e.Status = string("033456F"[random.IntN(7)]); e.Status {
				case "6":
					e.Type, e.Direction = event.Instruction, event.ToVehicle
				case "F":
					e.Type, e.Direction = event.Ack, event.ToVehicle
				}
				if random.IntN(6) == 0 {
					e.Time = e.Time.Add(-time.Hour)
				}
				unbroken.Apply(e)
				s.Log.Append(e)
			}
			if err := s.Log.Close(); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestALateLogGivesTheSameBoard(t *testing.T) {
	logger := slog.New(slog.DiscardHandler)
	book, _ := names.Open(config.Resolve{}, logger)
	random, epoch := rand.New(rand.NewPCG(3, 4)), time.Date(2026, 3, 7, 0, 0, 0, 0, time.UTC)
	for range 200 {
		var all []*event.Event
		unbroken, late := board.New(board.Options{Names: book}), board.New(board.Options{Names: book})
		replay, started := late.Replay(), random.IntN(30)
		for n := range 30 {
			e := &event.Event{
				UID: fmt.Sprint(n), Seq: int64(n), Kind: event.FMS, Type: event.Status, Direction: event.FromVehicle,
				ID: fmt.Sprint(67560000 + random.IntN(4)), Status: string("334"[random.IntN(3)]), Time: epoch.Add(time.Duration(n) * time.Minute),
			}
			if unbroken.Apply(*e); n >= started {
				late.Apply(*e)
			}
			all = append(all, e)
		}
		saved := started + random.IntN(30-started)
		for _, e := range all[:saved] {
			replay.Add(e)
		}
		replay.Finish(all[random.IntN(saved+1):])
		for _, want := range unbroken.Vehicles() {
			if got, _ := late.Vehicle(want.ID); got.Status != want.Status || !got.Since.Equal(want.Since) {
				t.Fatalf("%s has %s since %v, want %s since %v", want.ID, got.Status, got.Since, want.Status, want.Since)
			}
		}
	}
}
