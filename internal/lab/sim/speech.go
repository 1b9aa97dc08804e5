package sim

import (
	"context"
	"encoding/binary"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
)

const (
	espeakRateHz      = 22050
	espeakHeaderBytes = 44
)

var (
	languages = strings.Fields("de de de de en en-us fr it nl pl tr es sv cs")
	variants  = strings.Fields("m1 m2 m3 m4 m5 m6 m7 f1 f2 f3 f4 f5 croak whisper klatt klatt2 klatt3 " +
		"Annie Andy Michael linda steph grandma grandpa boris max robosoft")
	words = strings.Fields(`Leitstelle Florian Rotkreuz Kater Heros Musterstadt Oberdorf Wache von für an hier
		kommen verstanden Ende Frage wiederholen Sie ich buchstabiere Einsatzstelle Lagemeldung Rückfahrt Feuer aus
		Brandmeldeanlage Verkehrsunfall Ölspur Türöffnung Drehleiter Löschzug Notarzt Rettungswagen Atemschutz zwei
		Trupps unter im Innenangriff keine Person verletzt eingeklemmt nachfordern Hauptstraße Bahnhof Übung über
		Funk einsatzbereit wir sind fahren zum Krankenhaus Wasser marsch Achtung Probealarm äh ja nein bitte hallo`)
)

// Speech returns so many seconds of radio talk with a peak near 1, spoken by
// the program espeak-ng in a new voice, pitch and pace every half minute or so.
func Speech(ctx context.Context, r *Rand, seconds float64, rateHz int) ([]float32, error) {
	var x []float32
	for len(x) <= Samples(seconds+0.01, espeakRateHz) {
		cmd := exec.CommandContext(ctx, "espeak-ng", "--stdout", "-v", Pick(r, languages...)+"+"+Pick(r, variants...),
			"-p", strconv.Itoa(10+r.IntN(90)), "-s", strconv.Itoa(120+r.IntN(130)), talk(r))
		wav, err := cmd.Output()
		if err != nil {
			return nil, fmt.Errorf("espeak-ng cannot speak (%w): install the Debian package espeak-ng", err)
		}
		if len(wav) <= espeakHeaderBytes {
			return nil, fmt.Errorf("%s gave no audio: install the Debian package espeak-ng-data", strings.Join(cmd.Args[:4], " "))
		}
		for pcm := wav[espeakHeaderBytes:]; len(pcm) >= 2; pcm = pcm[2:] {
			x = append(x, float32(int16(binary.LittleEndian.Uint16(pcm)))/(1<<15))
		}
	}
	if rateHz != espeakRateHz {
		x = Resample(x, espeakRateHz, float64(rateHz))
	}
	return x[:Samples(seconds, rateHz)], nil
}

func talk(r *Rand) string {
	var b strings.Builder
	for range 50 {
		word := Pick(r, words...)
		if r.IntN(6) == 0 {
			word = strconv.Itoa(r.IntN(100))
		}
		b.WriteString(word + Pick(r, " ", " ", " ", " ", " ", " ", " ", ", ", "! ", "? "))
	}
	return b.String()
}
