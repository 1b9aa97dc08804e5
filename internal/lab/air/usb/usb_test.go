package usb

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/cmplx"
	"net"
	"strings"
	"testing"
	"time"

	"fmsd/internal/lab/air"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

const channel = 86.435e6

var steady = air.Scene{Transmissions: []air.Transmission{air.Carrier(1e4).On(channel, 45).At(-1)}}

func start(t *testing.T, b *Bus, line string) *testkit.Process {
	t.Helper()
	words := strings.Fields(line)
	return testkit.StartCommand(t, b.Command(words[0], words[1:]...))
}

func run(t *testing.T, b *Bus, line string) (stdout, stderr string) {
	t.Helper()
	p := start(t, b, line)
	p.Wait()
	return p.Stdout(), p.Stderr()
}

func says(t *testing.T, p *testkit.Process, words string) {
	t.Helper()
	testkit.Eventually(t, words, func() bool { return strings.Contains(p.Stderr()+p.Stdout(), words) })
}

// measure returns the frequency of the strongest signal in cu8, and the level of all.
func measure(cu8 []byte, rateHz int) (hz, dBFS float64) {
	var turn, last complex128
	power := 0.0
	for n := 0; n < len(cu8); n += 2 {
		v := complex(float64(cu8[n])-127.5, float64(cu8[n+1])-127.5) / 128
		turn += v * cmplx.Conj(last)
		power += real(v * cmplx.Conj(v))
		last = v
	}
	return cmplx.Phase(turn) / (2 * math.Pi) * float64(rateHz), 10 * math.Log10(power/float64(len(cu8)/2))
}

func TestRtlSdrRecordsTheScene(t *testing.T) {
	b := New(t)
	b.Plug(Stick{Scene: steady, FullSpeed: true, PPM: 50})
	for _, mode := range []string{"", "-S"} {
		out, _ := run(t, b, "rtl_sdr -f 86.4M -s 250000 -g 37.2 -p 20 -n 50000 "+mode+" -")
		hz, dBFS := measure([]byte(out), 250000)
		if len(out) != 100000 || math.Abs(hz-(35000-30*86.4)) > 100 || math.Abs(dBFS-(-89+45+37.2)) > 0.3 {
			t.Errorf("%q: %d bytes, %.0f Hz, %.1f dBFS", mode, len(out), hz, dBFS)
		}
	}
}

func TestRtlTcpFollowsCommands(t *testing.T) {
	b := New(t)
	stick := b.Plug(Stick{Scene: steady})
	address := testkit.FreePort(t)
	p := start(t, b, "rtl_tcp -a 127.0.0.1 -s 1024000 -p "+strings.TrimPrefix(address, "127.0.0.1:"))
	var conn net.Conn
	testkit.Eventually(t, "rtl_tcp", func() bool {
		conn, _ = net.Dial("tcp", address)
		return conn != nil
	})
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(testkit.Patience))
	read := func(n int) []byte {
		got := make([]byte, n)
		if _, err := io.ReadFull(conn, got); err != nil {
			t.Fatal(err)
		}
		return got
	}
	if got := read(12); string(got) != "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d" {
		t.Errorf("the greeting is %q", got)
	}
	for _, command := range [][2]uint32{{1, 86.5e6}, {2, 960000}, {4, 330}, {5, 10}, {14, 1}} {
		_, _ = conn.Write(binary.BigEndian.AppendUint32([]byte{byte(command[0])}, command[1]))
	}
	testkit.Eventually(t, "the carrier at its new place and level", func() bool {
		hz, dBFS := measure(read(1<<18), 960000)
		return math.Abs(hz-(-65000+865)) < 300 && math.Abs(dBFS-(-89+45+33.8)) < 0.3 && stick.Settings().BiasTee
	})
	stick.Unplug()
	says(t, p, "cb transfer status: 5, canceling")
}

func TestSticksAreFoundAndClaimed(t *testing.T) {
	b := New(t)
	expect := func(options, want string) {
		t.Helper()
		if _, stderr := run(t, b, "rtl_sdr -f 86M -s 250000 -b 512 -n 100 "+options+" -"); !strings.Contains(stderr, want) {
			t.Errorf("rtl_sdr %s does not say %q:\n%s", options, want, stderr)
		}
	}
	expect("", "No supported devices found")
	tower, hall := b.Plug(Stick{Serial: "tower"}), b.Plug(Stick{Serial: "hall"})
	expect("-d hall", "Using device 1")
	tower.Unplug()
	expect("-d hall", "Using device 0")
	expect("-d tower", "No matching devices found")
	tower.Replug()
	tower.Hold(true)
	expect("-d tower", "usb_claim_interface error -6")
	tower.Hold(false)

	first := start(t, b, "rtl_sdr -d tower -s 250000 -")
	testkit.Eventually(t, "the first program", func() bool { return tower.Settings().Reading })
	expect("-d tower", "usb_claim_interface error -6")
	first.Kill()
	expect("-d tower", "Reading samples")
	if tower.Settings().Opened != 2 || hall.Settings().Opened != 2 {
		t.Errorf("%+v, %+v", tower.Settings(), hall.Settings())
	}
	b.Plug(Stick{Forbidden: true})
	expect("-d 2", "usb_open error -3")
}

func TestOnlyABlogV4StaysUnlocked(t *testing.T) {
	for _, v4 := range []bool{false, true} {
		b := New(t)
		b.Plug(Stick{Scene: steady, FullSpeed: true, BlogV4: v4})
		out, stderr := run(t, b, "rtl_sdr -f 86.4M -s 250000 -g 37.2 -n 5000 -")
		before, after, _ := strings.Cut(stderr, "Sampling at")
		_, dBFS := measure([]byte(out), 250000)
		if !strings.Contains(before, "PLL not locked") || strings.Contains(after, "PLL not locked") != v4 || (dBFS < -30) != v4 {
			t.Errorf("V4 %v: %.0f dBFS\n%s", v4, dBFS, stderr)
		}
	}
}

func TestRealTimeStallAndDrop(t *testing.T) {
	b := New(t)
	stick, began := b.Plug(Stick{}), time.Now()
	p := start(t, b, "rtl_test -s 250000 -b 4096")
	reaches := func(seconds float64) {
		testkit.Eventually(t, "samples", func() bool { return stick.Settings().Seconds > seconds })
	}
	reaches(0.3)
	if time.Since(began) < 280*time.Millisecond || strings.Contains(p.Stdout()+p.Stderr(), "lost at least") {
		t.Errorf("after %v: %s%s", time.Since(began), p.Stdout(), p.Stderr())
	}
	stick.Drop(time.Millisecond)
	reaches(stick.Settings().Seconds + 0.2)
	p.Stop()
	says(t, p, "lost at least")

	stick.Stall(true)
	p = start(t, b, "rtl_sdr -s 250000 -b 4096 -")
	reaches(stick.Settings().Seconds + 0.2)
	if p.Stdout() != "" {
		t.Error("a stalled stick delivers")
	}
	stick.Stall(false)
	testkit.Eventually(t, "samples after the stall", func() bool { return p.Stdout() != "" })
	stick.Unplug()
	if p.Wait() == 0 {
		t.Error("rtl_sdr has not noticed the loss of its stick")
	}
}

func TestFileIsPlayedRoundAndRound(t *testing.T) {
	b := New(t)
	content := string(sim.NewRand(1).Bits(3000))
	b.Plug(Stick{File: testkit.WriteFile(t, "air.cu8", content), FullSpeed: true})
	if out, _ := run(t, b, "rtl_sdr -b 4096 -n 6000 -"); out != strings.Repeat(content, 4) {
		t.Errorf("%d other bytes", len(out))
	}
}

// Without the library's waiting, rtl_fm gives other audio each time.
func TestRtlFmLosesNothingAtFullSpeed(t *testing.T) {
	b := New(t)
	var iq bytes.Buffer
	const buffers, bufferSamples = 32, 1 << 17
	if err := (air.Scene{Seconds: 1}).Write(&iq, air.Cheap(0, buffers*bufferSamples), air.CU8); err != nil {
		t.Fatal(err)
	}
	stick := Stick{File: testkit.WriteFile(t, "air.cu8", iq.String()), FullSpeed: true, Once: true}
	b.Plug(stick)
	b.Plug(stick)
	first, _ := run(t, b, "rtl_fm -d 0 -f 86M -s 22050 -F 9")
	second, _ := run(t, b, "rtl_fm -d 1 -f 86M -s 22050 -F 9")
	const want = 2 * buffers * bufferSamples / 64
	if len(first) < want || len(second) < want || first[:want] != second[:want] {
		t.Errorf("%d and %d bytes, want the same %d", len(first), len(second), want)
	}
}

func TestRtlFmHearsWhatIsSent(t *testing.T) {
	b := New(t)
	stick := b.Plug(Stick{Scene: air.Scene{Seconds: 1.5}, FullSpeed: true, Once: true})
	stick.Send(air.MustSend("1234567 text Probe").On(173.24e6, 20).At(0.1))
	audio, _ := run(t, b, "rtl_fm -f 173.24M -s 22050")
	if heard := testkit.Multimon(t, []byte(audio), "-a", "POCSAG1200", "-f", "alpha"); !strings.Contains(heard, "1234567") || !strings.Contains(heard, "Probe") {
		t.Errorf("multimon-ng heard %q", heard)
	}
}
