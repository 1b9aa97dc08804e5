package e2e

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// wallFlaws lists what would spoil a wall: scrolling, tiles off the screen or on each other, and cut lines.
const wallFlaws = `(() => {
  const flaws = [];
  for (const n of [document.documentElement, document.querySelector("#board")]) {
    if (n.scrollHeight > n.clientHeight + 1 || n.scrollWidth > n.clientWidth + 1) flaws.push("scrolls: " + n.tagName);
  }
  const boxes = [...document.querySelectorAll(".tile, .sheet h2, .banner, .strip:not([hidden]), .apart, #side")].map((n) => [n, n.getBoundingClientRect()]);
  for (const [n, a] of boxes) {
    if (a.right > innerWidth + 1 || a.bottom > innerHeight + 1) flaws.push("off the screen: " + n.innerText);
    if (boxes.some(([m, b]) => m !== n && a.left + 1 < b.right && b.left + 1 < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom)) flaws.push("overlaps: " + n.innerText);
  }
  for (const n of document.querySelectorAll(".line, .loops li")) {
    if (n.scrollWidth > n.clientWidth + 1 || n.classList.contains("cut")) flaws.push("cut: " + n.innerText);
  }
  return flaws.slice(0, 5).join("; ");
})()`

func (b *browserTab) checkWall(name string, leastCallSignPx, leastDigitPx float64) {
	b.t.Helper()
	b.screenshot(name)
	if flaws := b.eval(wallFlaws); flaws != "" {
		b.t.Errorf("%s: %s", name, flaws)
	}
	for selector, least := range map[string]float64{".call-sign": leastCallSignPx, ".digit": leastDigitPx} {
		smallest := b.eval(fmt.Sprintf(`Math.min(...[...document.querySelectorAll(%q)].map((n) => parseFloat(getComputedStyle(n).fontSize)))`, selector))
		if px, _ := strconv.ParseFloat(smallest, 64); px < least {
			b.t.Errorf("%s: the smallest %s has %s px, want %v", name, selector, smallest, least)
		}
	}
}

func (b *browserTab) checkPhone(name string) {
	b.t.Helper()
	b.resize(390, 844)
	b.screenshot(name)
	if b.eval(`document.documentElement.scrollWidth > innerWidth`) != "false" {
		b.t.Errorf("%s scrolls sideways", name)
	}
}

func (b *browserTab) switchTheme() {
	b.t.Helper()
	b.eval(`document.querySelector("#theme").click()`)
}

const smallStation = `67990111;Florian Musterhausen 1/11;;ELW 1
67990146;Florian Musterhausen 1/46;;HLF 20
67990130;Florian Musterhausen 1/30;;DLK 23/12
67990124;Florian Musterhausen 1/24;;TLF 4000
67990119;Florian Musterhausen 1/19;;MTF
67990164;Florian Musterhausen 1/64;;GW-L
59901;Musterhausen, Vollalarm;;
`

func TestWallLayoutWithSixVehicles(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, smallStation, "[web]\ntitle = \"Feuerwehr Musterhausen\"")
	s.remember("50h 67990164 6", "20h 67990130 2", "5h 67990124 2", "95m 67990119 1", "14m 67990111 3", "9m 67990111 4", "3m 67990146 3")
	tab := openTab(t, s.start().url)
	tab.resize(1920, 1080)
	tab.counts(".tile", 6)
	tab.checkWall("6", 70, 180)
	tab.switchTheme()
	tab.checkWall("6-light", 70, 180)
	tab.switchTheme()

	s.send("59901 alarm fire", `67990130 text B2 Wohnungsbrand, Rauch aus Fenster\nBeispielweg 12, Musterhausen`, "67990111 5")
	tab.sees("#calls", "Sprechwunsch")
	tab.sees("#banners", "Feueralarm", "Beispielweg")
	tab.checkWall("6-alarm", 60, 150)
	tab.resize(1080, 1920)
	tab.checkWall("6-portrait", 50, 120)
	tab.checkPhone("6-phone")

	tab.resize(1920, 1080)
	s.send("67990146 0")
	tab.sees(".emergency", "1/46")
	tab.checkWall("6-notruf", 50, 120)
}

func TestWallFindsTheDistinctivePartOfAName(t *testing.T) {
	t.Parallel()
	var list string
	for i, name := range []string{
		"Florian Bad Muster 11/44/1", "Florian Muster 2-19-1 (MTW)", "Florian Muster 44", "FF Musterhausen HLF 20", "DLK 23/12", "Drehleiter", "Florentine Muster 1/43/1-2",
	} {
		list += fmt.Sprintf("6799010%d;%s;;\n", i, name)
	}
	tab := openTab(t, newWebStation(t, list, "").start().url)
	tab.sees(".call-sign > :first-child", "11/44/1 | 2-19-1 (MTW) | 44 | HLF 20 | DLK 23/12 | Drehleiter | 1/43/1-2")
	tab.checkWall("names", 15, 50)
}

// largeDistrict returns the list of 120 vehicles in groups of uneven size with 30 loops, and a past for them.
func largeDistrict() (list string, past, loops []string) {
	places := strings.Fields("Musterhausen Oberbeispiel Probstetten Testingen Entwurfsdorf Vorlagenau Modellbach Schablonenberg Skizzenfeld Exempelheim Platzhalten Fiktivenrode Erdachtal Rettungsdienst")
	sizes := []int{16, 9, 7, 6, 10, 5, 8, 6, 12, 4, 7, 9, 6, 15}
	types := strings.Split("11 ELW 1,46 HLF 20,19 MTF,43 LF 10,30 DLK 23,24 TLF,64 GW-L,48 TSF-W,52 RW", ",")
	n := 0
	for g, place := range places {
		for i := range sizes[g] {
			n++
			code, kind, _ := strings.Cut(types[i%len(types)], " ")
			id, name := fmt.Sprintf("67%02d%02d%s", 70+g, 1+i/len(types), code), fmt.Sprintf("Florian %s %d/%s", place, 1+i/len(types), code)
			status := string("2222222122222426222322222224"[n%28])
			if place == "Rettungsdienst" {
				name, kind, status = fmt.Sprintf("Rotkreuz Musterkreis %d/83", 81+i), "RTW", string("21347826"[i%8])
			}
			list += fmt.Sprintf("%s;%s;%s;%s\n", id, name, place, kind)
			switch {
			case n%41 == 0: // never heard
			case n == 50:
				past = append(past, fmt.Sprintf("%dm %s 4", 3000, id))
			case status == "2" || status == "6":
				past = append(past, fmt.Sprintf("%dm %s %s", 40+n*n%4000, id, status))
			default:
				past = append(past, fmt.Sprintf("%dm %s %s", 1+n*7%50, id, status))
			}
		}
	}
	for i := range 30 {
		loops = append(loops, strconv.Itoa(59100+i*7))
		list += fmt.Sprintf("%s;%s Zug %d;;\n", loops[i], places[i%13], 1+i/13)
	}
	ago := func(line string) time.Duration { d, _ := time.ParseDuration(strings.Fields(line)[0]); return d }
	slices.SortFunc(past, func(a, b string) int { return cmp.Compare(ago(b), ago(a)) })
	return list, past, loops
}

func TestWallLayoutWith120Vehicles(t *testing.T) {
	t.Parallel()
	list, past, loops := largeDistrict()
	s := newWebStation(t, list, "[web]\ntitle = \"Musterkreis\"")
	s.remember(past...)
	tab := openTab(t, s.start().url)
	tab.resize(1920, 1080)
	tab.counts(".tile", 120)
	tab.checkWall("120", 18, 40)
	tab.switchTheme()
	tab.checkWall("120-light", 18, 40)
	tab.switchTheme()
	tab.resize(1080, 1920)
	tab.checkWall("120-portrait", 18, 40)
	tab.checkPhone("120-phone")

	// Not every system has a narrow face.
	tab.eval(`document.documentElement.style.setProperty("--narrow", "sans-serif")`)
	tab.resize(1920, 1080)
	tab.checkWall("120-wide-font", 18, 40)
	tab.open(s.url)
	for _, loop := range loops {
		s.send(loop + " once")
	}
	tab.counts(".loops li", 30)
	tab.checkWall("120-30-loops", 16, 33)
	s.send("67700146 0")
	tab.sees(".emergency", "1/46")
	tab.checkWall("120-30-loops-notruf", 14, 28)
	s.send("67700111 0", "67700146 text "+strings.Repeat("Langer Text ", 8))
	tab.sees("#banners", "Langer Text")
	tab.checkWall("120-everything", 14, 28)
}
