package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
)

func TestLogSurvivesKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	const kills, telegrams = 200, 6
	s := newLogStation(t)
	random := rand.New(rand.NewPCG(9, 200))
	onMQTT := func() int { return len(s.subscriber.Messages("/event/")) }
	for round := range kills {
		var descriptions []string
		for i := range telegrams {
			descriptions = append(descriptions, fmt.Sprintf("6756%04d %d", i, 1+round%4))
		}
		before, n := onMQTT(), 1+random.IntN(telegrams-1)
		s.start("--listen", "")
		audio, stdin := logAudio(t, descriptions...), s.daemon.Stdin
		go func() { _, _ = stdin.Write(audio) }() // the kill cuts it short

		// Aim at the start-up, at storing and at publishing, however slow the machine is.
		ready, jitter := func() bool { return true }, 60*time.Millisecond
		switch round % 4 {
		case 1:
			ready, jitter = func() bool { return strings.Count(s.daemon.Stdout(), "\n") >= n }, 5*time.Millisecond
		case 2, 3:
			ready, jitter = func() bool { return onMQTT() >= before+n }, 5*time.Millisecond
		}
		for deadline := time.Now().Add(testkit.Patience); !ready(); time.Sleep(time.Millisecond) {
			if s.daemon.Exited() || time.Now().After(deadline) {
				t.Fatalf("after %d kills the daemon does not work", round)
			}
		}
		time.Sleep(time.Duration(random.Int64N(int64(jitter))))
		s.daemon.Kill()
		if said := s.daemon.Stderr(); strings.Contains(said, "damaged") || strings.Contains(said, "fmsd:") {
			t.Fatalf("after %d kills: %s", round, said)
		}
	}
	s.start()
	s.finish()
	s.expectLogEqualsPublished()
	if n := len(s.published()); n < kills/4 {
		t.Errorf("only %d events: the kills met no traffic", n)
	}
	t.Logf("%d events in %d deliveries", len(s.published()), onMQTT())
}

func TestLogBringsTheBoardBack(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	s.start()
	s.hear("67560001 3", "67560001 4", "67560001 ack", "67560002 2", "67560002 5")
	first := s.subscriber.WaitLatest("/vehicle/67560001", `"acknowledged":true`)
	second := s.subscriber.WaitLatest("/vehicle/67560002", `"call":"5"`)
	s.daemon.Kill()

	// A new broker has retained nothing.
	s.broker = testkit.Mosquitto(t)
	s.subscriber = s.broker.Subscribe("fmsd/#")
	s.start()
	s.subscriber.WaitLatest(first.Topic, first.Payload)
	s.subscriber.WaitLatest(second.Topic, second.Payload)
	s.awaitPage("/api/vehicles", "67560002")
}

// limitFiles makes every write beyond size bytes of a file fail.
func (s *logStation) limitFiles(size uint64) {
	var limit unix.Rlimit
	logCheck(s.t, unix.Prlimit(s.daemon.Cmd.Process.Pid, unix.RLIMIT_FSIZE, nil, &limit))
	limit.Cur = min(size, limit.Max)
	logCheck(s.t, unix.Prlimit(s.daemon.Cmd.Process.Pid, unix.RLIMIT_FSIZE, &limit, nil))
}

// rideOut checks that alarms go out during a fault, and are stored once mend has ended it.
func (s *logStation) rideOut(fault string, mend func()) {
	s.t.Helper()
	s.hear("12345 once", "67560009 3", "67560009 4")
	s.awaitFault(fault)
	s.awaitPage("/api/vehicles", "67560009")
	s.awaitPage("/api/events", `"12345"`)
	mend()
	s.awaitRecovery()
	s.daemon.Kill()
	s.expectLogEqualsPublished()
	if n := strings.Count(s.daemon.Stderr(), "cannot write the log"); n != 1 {
		s.t.Errorf("the journal has the fault %d times", n)
	}
}

func TestLogOnADiskThatFillsUp(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	s.start()
	s.hear("67560001 3")
	s.limitFiles(0)
	s.rideOut("full", func() { s.limitFiles(unix.RLIM_INFINITY) })
}

// withBacklog leaves a killed daemon's files, with one event sent and one not.
func (s *logStation) withBacklog() {
	s.t.Helper()
	s.start()
	s.hear("67560001 3")
	s.finish()
	s.start("--mqtt", "tcp://"+testkit.FreePort(s.t)) // with no broker at all, its place in the log would be dropped
	s.play("67560001 4")
	testkit.Eventually(s.t, "the event to be stored", func() bool { return s.daemon.Stdout() != "" })
	s.daemon.Kill()
}

func TestLogOnADiskThatIsFullAtTheStart(t *testing.T) {
	t.Parallel()
	for _, old := range []bool{false, true} {
		t.Run(fmt.Sprint("old log ", old), func(t *testing.T) {
			t.Parallel()
			s := newLogStation(t)
			if old {
				s.withBacklog()
			}
			cmd := s.command()
			cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -S -f 0 && exec "$@"`, "sh"}, cmd.Args...)
			s.run(cmd)
			if old {
				s.awaitPublished(2)
				s.awaitPage("/api/vehicles", "67560001")
			}
			s.rideOut("full", func() { s.limitFiles(unix.RLIM_INFINITY) })
		})
	}
}

func TestLogOnAReadOnlyDisk(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	// Modes don't bind root, so the daemon then runs as another user, from where that user may look.
	const nobody = 65534
	home, err := os.MkdirTemp("", "fmsd-read-only")
	logCheck(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	s.dir = filepath.Join(home, "data")
	s.withBacklog()
	paths, _ := filepath.Glob(filepath.Join(s.dir, "*"))
	paths = append(paths, s.dir)
	chmod := func(mode os.FileMode) {
		for _, path := range paths {
			_ = os.Chmod(path, mode) // side files come and go
		}
	}
	cmd := s.command()
	if os.Geteuid() == 0 {
		program, err := os.ReadFile(cmd.Path)
		logCheck(t, err)
		cmd.Path, cmd.Dir = filepath.Join(home, "fmsd"), home
		syscall.ForkLock.RLock() // a child forked now would hold the program open for writing
		err = os.WriteFile(cmd.Path, program, 0o755)
		syscall.ForkLock.RUnlock()
		logCheck(t, err)
		for _, path := range append(paths, home, cmd.Path) {
			logCheck(t, os.Chown(path, nobody, nobody))
		}
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	chmod(0o500)
	t.Cleanup(func() { chmod(0o700) })

	s.run(cmd)
	s.awaitPublished(2)
	s.awaitPage("/api/vehicles", "67560001")
	s.rideOut("read-only", func() { chmod(0o700) })
}

func TestLogThatIsDamagedIsSetAside(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	path, garbage := filepath.Join(s.dir, store.FileName), bytes.Repeat([]byte("worn out "), 5000)
	logCheck(t, os.WriteFile(path, garbage, 0o600))
	if _, stderr, code := testkit.Run(t, "history", "--data-dir", s.dir); code != 1 || !strings.Contains(stderr, "damaged") {
		t.Errorf("history ended with %d: %s", code, stderr)
	}
	s.start()
	s.hear("12345 once", "67560001 3")
	s.awaitFault("set aside")
	s.awaitPage("/api/events", `"12345"`)
	s.finish()
	s.expectLogEqualsPublished()
	aside, _ := filepath.Glob(path + ".damaged-*[0-9]")
	if len(aside) != 1 {
		t.Fatalf("set aside: %v", aside)
	}
	if kept, _ := os.ReadFile(aside[0]); !bytes.Equal(kept, garbage) {
		t.Error("the damaged file has changed")
	}
}

func TestLogAcrossClockSteps(t *testing.T) {
	t.Parallel()
	s, clock := newLogStation(t), testkit.NewClock(t)
	config := testkit.WriteFile(t, "fmsd.toml", "[log]\nkeep = \"1d\"\nkeep_texts = \"1h\"\n")
	start := func(args ...string) {
		cmd := s.command(append(args, "--config", config)...)
		cmd.Env = append(cmd.Env, clock.Env())
		s.run(cmd)
	}
	start()
	s.hear("67560001 text Musterweg 1", "67560002 5")
	s.hear("67560001 3")
	clock.Set(30*time.Hour, true)
	s.play("67560001 3")
	s.hear("67560001 4")
	clock.Set(-5*time.Hour, true)
	s.play("67560001 4")
	s.hear("67560001 1")
	s.finish()

	// Pruning runs at each start. The call is seconds old, whatever the date says.
	clock.Set(60*time.Hour, true)
	s.broker = testkit.Mosquitto(t)
	before := s.published()
	s.subscriber = s.broker.Subscribe("fmsd/#")
	start()
	s.subscriber.WaitLatest("/vehicle/67560001", `"status":"1"`)
	s.subscriber.WaitLatest("/vehicle/67560002", `"call":"5"`)
	s.finish()

	all := logHistory(t, s.dir)
	logExpect(t, all, "67560001 text, 67560002 5, 67560001 3, 67560001 3 again, 67560001 4, 67560001 4 again, 67560001 1")
	logExpect(t, before, "67560001 text, 67560002 5, 67560001 3, 67560001 4, 67560001 1")
	if all[0].Text != "Musterweg 1" || all[4].Time.Sub(all[6].Time) < 34*time.Hour {
		t.Errorf("the text is gone, or the clock was not stepped: %+v", all)
	}
	for _, e := range before {
		if e.Late {
			t.Errorf("%s went out as late", e.Summary())
		}
	}
}

func TestLogRefusesASecondDaemon(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	s.start()
	s.hear("67560001 3")
	second := testkit.StartCommand(t, s.command())
	if code, said := second.Wait(), second.Stderr(); code != 1 || strings.Count(said, "\n") != 1 || !strings.Contains(said, "another fmsd is already running on "+s.dir) {
		t.Errorf("the second daemon ended with %d: %s", code, said)
	}
	s.hear("67560001 4")
	s.expectLogEqualsPublished()
}
