package multimon

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/zvei"
)

// original plays bursts to the installed multimon-ng, and returns its lines.
func original(t *testing.T, bursts [][]float32, args ...string) []string {
	t.Helper()
	r := sim.NewRand(1)
	var pcm []byte
	for _, burst := range bursts {
		audio := slices.Concat(burst, sim.Silence(r.Between(0.15, 0.16), RateHz))
		sim.AddNoise(r, audio, 0.001)
		for _, v := range audio {
			pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(v*30000)))
		}
	}
	out := testkit.Multimon(t, pcm, append(args, "-q")...)
	return strings.Split(strings.TrimSuffix(out, "\n"), "\n")
}

func telegramEvent(t fms.Telegram) event.Event {
	return event.Event{
		Kind: event.FMS, Type: string(t.Type()), ID: t.ID.String(), Status: fmt.Sprintf("%X", t.Status),
		Direction: t.Direction.String(), Baustufe: new(int(t.Baustufe)), TKI: t.TKI.String(),
	}
}

func alarmEvent(set, loop string) event.Event {
	return event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: loop, ToneSet: set}
}

// everyField has each organisation with each Land, each status with each
// direction, Baustufe and TKI, and each Ort in the two shared Länder.
func everyField() []fms.Telegram {
	var all []fms.Telegram
	for i := range 256 {
		t := fms.Telegram{Status: uint8(i % 16), Direction: fms.Direction(i / 16 % 2), Baustufe: uint8(i / 32 % 2), TKI: fms.TKI(i / 64)}
		for _, id := range []int{i<<24 | 0x25<<16 | i*251, 0x6E<<24 | i<<16 | 0x0A0B, 0x6F<<24 | i<<16 | 0x0001} {
			t.ID = fms.ID(id)
			all = append(all, t)
		}
	}
	return all
}

func TestTelegramLinesAreThoseOfMultimon(t *testing.T) {
	var bursts [][]float32
	for _, telegram := range everyField() {
		audio, err := fms.Encoder{RateHz: RateHz}.Telegram(telegram)
		if err != nil {
			t.Fatal(err)
		}
		bursts = append(bursts, audio, audio, audio, audio) // it misses some
	}
	for _, args := range []string{"-a FMSFSK", "-a FMSFSK -j --label Wache"} {
		c := mustParse(t, args+" -")
		printed := map[string]bool{}
		for _, line := range original(t, bursts, strings.Fields(args)...) {
			printed[strings.Replace(line, "Ort 0x ", "Ort 0x0", 1)] = true
		}
		for _, telegram := range everyField() {
			if lines := c.Lines(telegramEvent(telegram)); len(lines) != 1 || !printed[lines[0]] {
				t.Errorf("multimon-ng %s never printed %q", args, lines)
			}
		}
	}
}

func TestLoopLinesAreThoseOfMultimon(t *testing.T) {
	for _, c := range []struct{ set, mode string }{
		{"ZVEI1", "ZVEI1"}, {"ZVEI2", "ZVEI2"}, {"ZVEI1", "ZVEI2"}, {"CCIR", "CCIR"}, {"EEA", "EEA"},
	} {
		set, _ := zvei.LookupToneSet(c.set)
		var bursts [][]float32
		var ours []string
		for _, loop := range []string{"01234", "56789", "81115", "22222", "00123", "16600"} {
			audio, err := zvei.Encoder{RateHz: RateHz, ToneSet: set}.Sequence(loop)
			if err != nil {
				t.Fatal(err)
			}
			bursts = append(bursts, audio)
			ours = append(ours, mustParse(t, "-a "+c.mode+" -").Lines(alarmEvent(c.set, loop))...)
		}
		if theirs := original(t, bursts, "-a", c.mode); !slices.Equal(ours, theirs) {
			t.Errorf("%s heard as %s:\n     we print %q\n it printed %q", c.set, c.mode, ours, theirs)
		}
	}
}

func TestBOSWatchFindsItsColumns(t *testing.T) {
	for _, telegram := range everyField() {
		line, _ := Line(telegramEvent(telegram))
		got := []string{line[19:20] + line[36:37] + line[61:63] + line[72:76], line[84:85], line[101:102], line[103:110], line[114:117]}
		want := []string{
			strings.ToLower(telegram.ID.String()), fmt.Sprintf("%x", telegram.Status), fmt.Sprint(uint8(telegram.Direction)),
			[]string{"FZG->LS", "LST->FZ"}[telegram.Direction], fmt.Sprintf("%-3s", telegram.TKI),
		}
		if !slices.Equal(got, want) || !strings.HasSuffix(line, "CRC correct") {
			t.Fatalf("BOSWatch cuts %q from %q, want %q", got, line, want)
		}
	}
}

func TestClosingBitIsPrintedAsReceived(t *testing.T) {
	telegram := fms.Telegram{ID: 0x93257141, Status: 3, Baustufe: 1}
	bits := sim.ParseBits("111111111111" + "00011010")
	for i := range 47 {
		bits = append(bits, byte(telegram.Bits()>>i&1))
	}
	burst := sim.FFSK(0).Send(sim.NewRand(1), append(bits, 1), RateHz)
	e := telegramEvent(telegram)
	e.ClosingBit = true
	line, _ := Line(e)
	theirs := original(t, slices.Repeat([][]float32{burst}, 5), "-a", "FMSFSK")
	// multimon-ng may take such a telegram for a bad one, so its verdict is left out.
	fields, _, _ := strings.Cut(line, "CRC")
	if !slices.ContainsFunc(theirs, func(l string) bool { return strings.HasPrefix(l, fields) }) {
		t.Errorf("we print %q, multimon-ng printed %q", line, theirs)
	}
}

func TestEventsWithoutALine(t *testing.T) {
	for _, e := range []event.Event{
		{Kind: event.ZVEI, Type: event.Signal, ID: "16602", Signal: "fire"},
		{Kind: event.FMS, Type: event.Status, ID: "6756", Status: "3", TKI: "I"},
		{Kind: event.FMS, Type: event.Status, ID: "67560001", Status: "10", TKI: "I"},
		{Kind: event.FMS, Type: event.Status, ID: "67560001", Status: "3", TKI: "V"},
	} {
		if line, ok := Line(e); ok {
			t.Errorf("%+v gives %q", e, line)
		}
	}
}
