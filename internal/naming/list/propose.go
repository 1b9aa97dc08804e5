package list

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/text"
)

// stationDigits are those of an identifier that the vehicles of a station mostly share.
const stationDigits = 6

// ProposeGroups guesses a group for the rows that have none, by their identifiers. A person must confirm it.
func ProposeGroups(rows []Entry) map[string]string {
	p := proposer{ofStation: map[string]string{}, ofDigits: choice{}, ofWords: choice{}, stationsAt: map[string]map[string]bool{}}
	for i := range rows {
		p.learn(&rows[i])
	}
	proposed := map[string]string{}
	// Call signs come first, since the other rows take their groups from them.
	for _, guess := range []func(*Entry) string{p.byCallSign, p.byCompany} {
		for i := range rows {
			if e := &rows[i]; e.Group == "" && proposed[e.ID] == "" {
				if group := guess(e); group != "" {
					proposed[e.ID] = group
				}
			}
		}
	}
	return proposed
}

// A choice maps a key to its group, or to "" once two groups have claimed it.
type choice map[string]string

func (c choice) claim(key, group string) {
	if old, known := c[key]; known && old != group {
		group = ""
	}
	c[key] = group
}

type proposer struct {
	ofStation  map[string]string // by stationOf
	ofDigits   choice
	ofWords    choice                     // by the words of a group or of a place
	stationsAt map[string]map[string]bool // by organisation and place
}

func placeOf(e *Entry) (key string, parts callsign.Parts) {
	parts, _ = callsign.Split(e.Name)
	return e.ID[:1] + text.Fold(parts.Place), parts
}

func (p proposer) learn(e *Entry) {
	station := stationOf(e)
	if station != "" {
		place, _ := placeOf(e)
		if p.stationsAt[place] == nil {
			p.stationsAt[place] = map[string]bool{}
		}
		p.stationsAt[place][station] = true
	}
	if e.Group != "" {
		p.note(e, e.Group)
	}
}

func (p proposer) note(e *Entry, group string) {
	p.ofWords[strings.Join(wordsOf(group), " ")] = group
	if kind := e.Kind(); kind == Vehicle || kind == Station {
		p.ofDigits.claim(e.ID[:stationDigits], group)
	}
	if station := stationOf(e); station != "" {
		p.ofStation[station] = cmp.Or(p.ofStation[station], group)
		if _, parts := placeOf(e); isFireBrigade(e) { // whose loops bear the bare place
			p.ofWords.claim("@"+strings.Join(wordsOf(parts.Place), " "), group)
		}
	}
}

// fireBrigade is the first digit of its identifiers.
const fireBrigade = "6"

func isFireBrigade(e *Entry) bool { return strings.HasPrefix(e.ID, fireBrigade) }

// byCallSign proposes the place, with the Standort where the place has several, and the Kennwort beside a fire brigade.
func (p proposer) byCallSign(e *Entry) string {
	station := stationOf(e)
	if e.Kind() == Station {
		p.note(e, e.Name)
		return e.Name
	}
	if station == "" {
		return ""
	}
	group := p.ofStation[station]
	if group == "" {
		place, parts := placeOf(e)
		group = parts.Place
		if _, standort, numbered := strings.Cut(station, " "); numbered && len(p.stationsAt[place]) > 1 {
			group = strings.TrimSpace(group + " " + standort)
		}
		if !isFireBrigade(e) {
			group = strings.TrimSpace(parts.Kennwort + " " + group)
		}
	}
	p.note(e, group)
	return group
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

var saysPurpose = regexp.MustCompile(`^(ff|ffw|fw|feuerwehr|freiwillige|florian|ric|dme|fme|zvei|tag|nacht|probe|alle|gesamt|fuehrung|` +
	`\w*(alarm|alarmierung|schleife|schleifen|sirene|sirenen|melder))$`)

// byCompany proposes the group of a vehicle's neighbours in the digits, or the one that a name mentions.
func (p proposer) byCompany(e *Entry) string {
	if e.Kind() == Vehicle && p.ofDigits[e.ID[:stationDigits]] != "" {
		return p.ofDigits[e.ID[:stationDigits]]
	}
	// A loop or RIC may bear a vehicle's call sign.
	namesake := Entry{ID: fireBrigade + "0000000", Name: e.Name}
	if group := p.ofStation[stationOf(&namesake)]; group != "" && e.Kind() != Vehicle {
		return group
	}
	if group, mentioned := p.mentionedIn(e.Name); mentioned || e.Kind() == Vehicle {
		return group
	}
	if _, parts := placeOf(&namesake); callsign.Is(e.Name) {
		return parts.Place
	}
	// "FF Musterdorf, Vollalarm" is of Musterdorf.
	var rest []string
	for word := range strings.FieldsSeq(e.Name) {
		word = strings.Trim(word, ",:;()-–")
		if word != "" && !saysPurpose.MatchString(text.Fold(word)) {
			rest = append(rest, word)
		} else if len(rest) > 0 {
			break
		}
	}
	if group := strings.Join(rest, " "); strings.ContainsFunc(group, unicode.IsUpper) && len(group) > 2 {
		return group
	}
	return ""
}

// mentionedIn finds the longest run of words that is a group or a place. A place with several groups gives none.
func (p proposer) mentionedIn(name string) (group string, mentioned bool) {
	const mostWords = 5
	words := wordsOf(name)
	for size := min(len(words), mostWords); size > 0; size-- {
		for start := 0; start+size <= len(words); start++ {
			run := strings.Join(words[start:start+size], " ")
			for _, key := range []string{run, "@" + run} {
				if group, known := p.ofWords[key]; known && len(run) > 2 {
					return group, true
				}
			}
		}
	}
	return "", false
}
