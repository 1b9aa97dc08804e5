// Package multimon lets fmsd stand in for multimon-ng: it prints that program's
// lines and reads its command line.
package multimon

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strconv"

	"fmsd/fms"
	"fmsd/internal/event"
)

// The labels are multimon-ng's, misspellings included: programs compare them.
var (
	organisations = [16]string{
		"UNKNOWN", "POLIZEI", "BGS", "BKA", "KatS", "ZOLL", "Feuerwehr", "THW",
		"ASB", "Rotkreuz", "Johanniter", "Malteser", "DLRG", "Rettungsdienst", "ZivilSchutz", "FernWirk",
	}
	lands = [16]string{
		"Sachsen", "Bund", "Baden-Wurtemberg", "Bayern 1", "Berlin", "Bremen", "Hamburg", "Hessen", "Niedersachsen",
		"Nordrhein-Wesfal", "Rheinland-Pfalz", "Schleswig-Holste", "Saarland", "Bayern 2", "Meckl-Vorpommern", "Brandenburg",
	}
	secondLands = map[uint8]string{0xE: "Sachsen-Anhalt", 0xF: "Thuringen"}
	statuses    = [2][16]string{
		fms.FromVehicle: {
			"Notfall", "Einbuchen", "Bereit Wache", "Einsatz Ab", "Am EinsatzZiel", "Sprechwunsch", "Nicht Bereit", "Patient aufgen",
			"Am TranspZiel", "Arzt Aufgenomm", "Vorbertg Folge", "Beendig  Folge", "Sonder 1", "Sonder 2", "AutomatQuittun", "Sprechtaste",
		},
		fms.ToVehicle: {
			"StatusAbfrage", "SammelRuf", "Einrucken/Abbr", "Ubernahme", "Kommen Draht", "Fahre Wache", "Sprechaufford", "Lagemeldung",
			"FernWirk 1", "FernWirk 2", "Vorbertg TXT", "Beendig  TXT", "KurzTXT C", "KurzTXT D", "KurzTXT E", "AutomatQuittun",
		},
	}
	directions = [2]string{fms.FromVehicle: "0=FZG->LST", fms.ToVehicle: "1=LST->FZG"}
	tkis       = [4]string{"I  (ohneNA,ohneSIGNAL)", "II (ohneNA,mit SIGNAL)", "III(mit NA,ohneSIGNAL)", "IV (mit NA,mit SIGNAL)"}
)

// Line returns what multimon-ng prints for an event, without the newline. A
// text or data event gives the line of its first telegram. A pager or siren
// signal has no line. POCSAG is printed as with -f alpha.
func Line(e event.Event) (string, bool) {
	if e.Kind == event.POCSAG {
		call, ok := pagerStyle{format: "alpha"}.read(e)
		if !ok {
			return "", false
		}
		return call.line(), true
	}
	if e.Type == event.Alarm {
		return loopLine(cmp.Or(e.ToneSet, "ZVEI1"), e.ID, 'E'), true
	}
	t, ok := telegramOf(e)
	if !ok {
		return "", false
	}
	organisation, land, ort := uint8(t.ID>>28), uint8(t.ID>>24&0xF), uint8(t.ID>>16)
	// multimon-ng pads an Ort below 0x10 with a space, and BOSWatch then drops
	// the line. The zero here is the one byte that differs.
	return fmt.Sprintf("FMS: %012x (%x=%-14s\t%x=%-16s\tOrt 0x%02x=%03d\tFZG %04x\tStatus %x=%-14s\t%s\t%d=%s\t) CRC correct",
		word(t, e.ClosingBit), organisation, organisations[organisation], land, landName(land, ort), ort, ort, uint16(t.ID),
		t.Status, statuses[t.Direction][t.Status], directions[t.Direction], uint8(t.TKI), tkis[t.TKI]), true
}

// loopLine writes the tones as they were sent: 22222 is 2E2E2.
func loopLine(mode, loop string, repeat byte) string {
	tones := []byte(loop)
	for i := 1; i < len(tones); i++ {
		if tones[i] == tones[i-1] {
			tones[i] = repeat
		}
	}
	return mode + ": " + string(tones)
}

func word(t fms.Telegram, closingBit bool) uint64 {
	if closingBit {
		return t.Bits() | 1<<47
	}
	return t.Bits()
}

// landName tells two Länder with one digit apart as multimon-ng does. That is
// often wrong, since it reads the Ort backwards and as hex.
func landName(land, ort uint8) string {
	if second, shared := secondLands[land]; shared && bits.RotateLeft8(ort, 4) > 49 {
		return second
	}
	return lands[land]
}

func telegramOf(e event.Event) (fms.Telegram, bool) {
	id, idErr := fms.ParseID(e.ID)
	status, statusErr := strconv.ParseUint(e.Status, 16, 4)
	tki := slices.Index([]string{"I", "II", "III", "IV"}, e.TKI)
	if e.Kind != event.FMS || idErr != nil || statusErr != nil || tki < 0 {
		return fms.Telegram{}, false
	}
	t := fms.Telegram{ID: id, Status: uint8(status), TKI: fms.TKI(tki)}
	if e.Direction == event.ToVehicle {
		t.Direction = fms.ToVehicle
	}
	if e.Baustufe != nil && *e.Baustufe == 1 {
		t.Baustufe = 1
	}
	return t, true
}
