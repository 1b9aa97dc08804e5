package alarmtext

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
)

const (
	// Fewer texts could share a layout, or a name, by chance.
	minSamples = 3
	// So many of the commonest guesses are tried on all texts.
	maxCandidates = 6
)

// Samples are logged texts to learn from. What is guessed from them is only ever offered to a person.
type Samples struct {
	texts []string
	seen  map[string]int // in how many texts a word stands
}

// NewSamples takes texts that differ from each other. Damaged ones are left out.
func NewSamples(texts []string) Samples {
	s := Samples{seen: map[string]int{}}
	for _, text := range texts {
		if strings.ContainsRune(text, gap) {
			continue
		}
		s.texts = append(s.texts, text)
		words := map[string]bool{}
		for _, p := range split(text) {
			words[p.Text] = true
		}
		for w := range words {
			s.seen[w]++
		}
	}
	return s
}

// Propose returns a layout for the texts that do not fit the reader's yet, or "" if they show none.
func (s Samples) Propose(r *Reader) string {
	unread := slices.DeleteFunc(slices.Clone(s.texts), func(text string) bool {
		p := r.Read(text)
		return p.Fits || p.Place() != ""
	})
	votes := map[string]int{}
	for _, text := range unread {
		if layout := LayoutOf(s.Mark(text)); strings.Contains(layout, "{street}") {
			votes[layout]++
		}
	}
	candidates := slices.SortedFunc(maps.Keys(votes), func(a, b string) int { return cmp.Or(votes[b]-votes[a], cmp.Compare(a, b)) })
	best, most := "", 0
	for _, source := range candidates[:min(len(candidates), maxCandidates)] {
		l, err := ParseLayout(source)
		if err != nil || 3*votes[source] < votes[candidates[0]] || l.isLikeProse() && !l.has(Keyword) {
			continue
		}
		if fits, parts := l.yield(unread); fits >= minSamples && parts > most {
			best, most = source, parts
		}
	}
	return best
}

// yield counts the texts that fit with a street, and the parts that they give.
func (l *Layout) yield(texts []string) (fits, parts int) {
	for _, text := range texts {
		if p, _ := l.read(clean(text)); p.Fits && p.spot() != "" {
			fits++
			for _, value := range []string{p.Keyword, p.Number, p.Town, p.District, p.spot(), p.House} {
				parts += oneIf(value != "")
			}
		}
	}
	return fits, parts
}

// Mark cuts a text into pieces, and marks those that look like a part.
func (s Samples) Mark(text string) []Piece {
	pieces := split(text)
	for i, p := range pieces {
		if _, ok := parsePosition(p.Text); ok {
			pieces[i].Part = Location
		}
	}
	markKeyword(pieces)
	if !slices.ContainsFunc(pieces, func(p Piece) bool { return p.Part == Keyword }) {
		markAbbreviation(pieces)
	}
	if from, to := markStreet(pieces); to > from {
		s.markTowns(pieces, from, to)
	}
	completeKeyword(pieces)
	s.markNumber(pieces)
	markRemark(pieces)
	return pieces
}

// field returns the unmarked pieces from i to the next separator that is more than a blank.
func field(pieces []Piece, i int) []Piece {
	end := i
	for end < len(pieces) && pieces[end].Part == Skipped && (end == i || pieces[end].Before == " ") {
		end++
	}
	return pieces[i:end]
}

func textOf(pieces []Piece) string {
	texts := make([]string, len(pieces))
	for i, p := range pieces {
		texts[i] = p.Text
	}
	return strings.Join(texts, " ")
}

// markBytes marks the pieces that the first n bytes of their text reach into, and returns their number.
func markBytes(pieces []Piece, n int, part Part) (count int) {
	for ; n > 0; count++ {
		pieces[count].Part = part
		n -= len(pieces[count].Text) + 1
	}
	return count
}

// markKeyword marks the first Stichwort, and one in the next field: B2*Zimmerbrand.
func markKeyword(pieces []Piece) {
	found := false
	for i := 0; i < len(pieces); i++ {
		rest := field(pieces, i)
		text := textOf(rest)
		words := wordsOf(text)
		n := stichwortLength(text, words)
		if n > 0 && words[0].start == 0 {
			found = true
			i += markBytes(rest, words[n-1].end, Keyword) - 1
		} else if found {
			return
		}
	}
}

var abbreviation = regexp.MustCompile(`^[A-Z]{2,5}$`)

// markAbbreviation takes the first for a Stichwort that fmsd does not know.
func markAbbreviation(pieces []Piece) {
	if i := slices.IndexFunc(pieces, func(p Piece) bool { return p.Part == Skipped && abbreviation.MatchString(p.Text) }); i >= 0 {
		pieces[i].Part = Keyword
	}
}

// completeKeyword gives the Stichwort the unknown words up to the next part.
func completeKeyword(pieces []Piece) {
	for i := 1; i < len(pieces); i++ {
		p := &pieces[i]
		if p.Part == Skipped && p.Before == " " && pieces[i-1].Part == Keyword && !clockOrDate.MatchString(p.Text) {
			p.Part = Keyword
		}
	}
}

// markStreet marks the first street with its house number, and returns where they are.
func markStreet(pieces []Piece) (from, to int) {
	for from = range pieces {
		rest := field(pieces, from)
		words := wordsOf(textOf(rest))
		if len(words) == 0 || words[0].start > 0 {
			continue
		}
		n := max(streetLength(words), roadLength(words))
		if n == 0 {
			continue
		}
		to = from + markBytes(rest, words[n-1].end, Street)
		if to < len(pieces) && houseNumber.MatchString(pieces[to].Text) {
			house := field(pieces, to)
			if len(house) > 1 && houseNumber.MatchString(textOf(house[:2])) {
				return from, to + markBytes(house, len(textOf(house[:2])), House)
			}
			pieces[to].Part = House
			to++
		}
		return from, to
	}
	return 0, 0
}

// markTowns looks beside the street for names that recur. A caller's name does not.
func (s Samples) markTowns(pieces []Piece, from, to int) {
	near := s.townBefore(pieces, from)
	if near == from {
		after := field(pieces, to)
		for n := len(after); n > 0; n-- {
			if s.isTown(after[:n]) {
				markBytes(after, len(textOf(after[:n])), Town)
				return
			}
		}
		return
	}
	far := near
	if pieces[near].Before != " " {
		far = s.townBefore(pieces, near)
	}
	for i := far; i < from; i++ {
		pieces[i].Part = Town
		if far < near && i >= near {
			pieces[i].Part = District
		}
	}
}

// townBefore returns where a town begins that ends before a piece, or that piece.
func (s Samples) townBefore(pieces []Piece, end int) int {
	for from := max(end-3, 0); from < end; from++ {
		if len(field(pieces[:end], from)) == end-from && s.isTown(pieces[from:end]) {
			return from
		}
	}
	return end
}

func (s Samples) isTown(pieces []Piece) bool {
	isRare := slices.ContainsFunc(pieces, func(p Piece) bool { return s.seen[p.Text] < minSamples })
	return !isRare && hole{blankAfter: true}.townDoubts(wordsOf(textOf(pieces))) == 0
}

// markNumber takes a long number that does not recur, as a postcode would.
func (s Samples) markNumber(pieces []Piece) {
	for i, p := range pieces {
		isRare := s.seen[p.Text] < max(minSamples, len(s.texts)/4)
		if p.Part == Skipped && len(p.Text) >= 4 && isDigits(p.Text) && isRare {
			pieces[i].Part = Number
			return
		}
	}
}

// markRemark takes what follows the last label for one, whatever separators it has.
func markRemark(pieces []Piece) {
	i := len(pieces)
	for i > 0 && pieces[i-1].Part == Skipped {
		i--
	}
	if i > 0 && pieces[i-1].Part == Fixed {
		for ; i < len(pieces); i++ {
			pieces[i].Part = Remark
		}
	}
}
