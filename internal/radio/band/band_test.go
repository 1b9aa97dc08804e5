package band

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func channel(n int) int64 { return 84_015_000 + 20_000*int64(n-347) }

func plan(t *testing.T, numbers ...int) (Band, []int64) {
	t.Helper()
	var channels []int64
	for _, n := range numbers {
		channels = append(channels, channel(n))
	}
	b, err := Plan(channels)
	if err != nil {
		t.Fatal(numbers, err)
	}
	return b, channels
}

func TestPlanTakesTheCheapestRate(t *testing.T) {
	for rateHz, numbers := range map[int][]int{
		256_000:   {468, 468, 469, 470},
		1_024_000: {450, 468},
		2_048_000: {400, 468},
		2_400_000: {370, 400, 468},
	} {
		if b, _ := plan(t, numbers...); b.RateHz != rateHz {
			t.Errorf("%v: %+v, want %d", numbers, b, rateHz)
		}
	}
}

func TestPlanKeepsOffMirrorImagesAtThePriceOfAHigherRate(t *testing.T) {
	b, channels := plan(t, 460, 468) // at the lowest rate, the centre would have to be midway
	if sum := channels[0] + channels[1] - 2*b.CenterHz; max(sum, -sum) < 34_000 {
		t.Errorf("%+v", b)
	}
}

func TestPlanKeepsAnyChannelsOffTheCenterAndTheEdges(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		numbers, span := make([]int, 1+random.IntN(MaxChannels)), 1+random.IntN(80)
		for i := range numbers {
			numbers[i] = 400 + random.IntN(span)
		}
		b, channels := plan(t, numbers...)
		for _, hz := range channels {
			distance := max(hz-b.CenterHz, b.CenterHz-hz)
			if distance < 25_000 || float64(distance+17_000) > 0.451*float64(b.RateHz) || b.Check(hz) != nil {
				t.Fatalf("%v: %d is %d Hz from the centre of %+v", numbers, hz, distance, b)
			}
		}
	}
}

func TestPlanSaysWhatDoesNotFit(t *testing.T) {
	var many []int64
	for n := range 17 {
		many = append(many, channel(400+n))
	}
	for want, channels := range map[string][]int64{
		"no channel":                              nil,
		"17 channels are named":                   many,
		"76.635 and 86.435 MHz are 9.8 MHz apart": {channel(468), channel(468) - 9_800_000},
	} {
		if _, err := Plan(channels); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCheckNamesWhatARecordingHolds(t *testing.T) {
	b := Band{86_600_000, 250_000}
	if err := b.Check(86_435_000); err == nil || !strings.Contains(err.Error(), "from 86.482 to 86.718 MHz") {
		t.Error(err)
	}
	if err := b.Check(86_482_000); err != nil {
		t.Error(err)
	}
}
