package alarmtext

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Fixed marks a piece that is the same in every text, such as "Bemerkung:". It is no hole.
const Fixed Part = "fixed"

// A Piece is a word or an empty field of a text, which a person can mark as a part.
type Piece struct {
	Before string `json:"before"` // the separator
	Text   string `json:"text"`
	Part   Part   `json:"part"`
}

var (
	// A slash or a dash separates only between blanks: 12/1 and Neu-Muster are words.
	separator = regexp.MustCompile(`^(?: ?[*;,|()] ?|\n| [-/] | +)`)
	label     = regexp.MustCompile(`^\pL[\pL.-]*:`)
)

// split cuts a text into pieces, and marks the labels as Fixed.
func split(text string) []Piece {
	var pieces []Piece
	for rest, before := clean(text), ""; ; {
		word := rest[:pieceLength(rest)]
		p := Piece{Before: before, Text: word}
		if isLabel(word) {
			p.Part = Fixed
		}
		pieces, rest = append(pieces, p), rest[len(word):]
		if rest == "" {
			return pieces
		}
		before = separator.FindString(rest)
		rest = rest[len(before):]
	}
}

func pieceLength(s string) int {
	if l := label.FindString(s); l != "" && isLabel(l) {
		return len(l)
	}
	for i := range s {
		if strings.IndexByte(" *;,|()\n", s[i]) >= 0 {
			return i
		}
	}
	return len(s)
}

// isLabel takes "Ort:" for one, but not the "B:" that a Stichwort begins with.
func isLabel(word string) bool {
	name := fold(strings.TrimRight(word, ".:"))
	class := known().whole[name]
	looksLikeOne := word != "" && label.FindString(word) == word && class&code == 0
	return word == "#K01" || name == "nr" || class&numberLabel != 0 || looksLikeOne
}

// Mark cuts a text into pieces, and marks them as the layout reads them. It returns nil if the text does not fit.
func (l *Layout) Mark(text string) []Piece {
	fillings := newMatch(l, []rune(clean(text))).fill()
	if fillings == nil {
		return nil
	}
	pieces, at := split(text), 0
	for i, p := range pieces {
		at += utf8.RuneCountInString(p.Before)
		end := at + utf8.RuneCountInString(p.Text)
		overlaps := func(f filling) bool {
			if at == end {
				return f.starts.from <= at && at <= f.ends.to
			}
			return f.starts.from < end && at < f.ends.to
		}
		switch h := slices.IndexFunc(fillings, overlaps); {
		case h >= 0:
			pieces[i].Part = l.holes[h].part
		case p.Text != "":
			pieces[i].Part = Fixed
		}
		at = end
	}
	return pieces
}

// LayoutOf returns the layout that marked pieces stand for. Neighbours with one mark become one hole.
func LayoutOf(pieces []Piece) string {
	// Only the separators beside a marked part are known to be the Leitstelle's. A caller may have said the others.
	structural := map[string]bool{}
	for i := 1; i < len(pieces); i++ {
		if pieces[i].Part != pieces[i-1].Part {
			structural[strings.Trim(pieces[i].Before, " ")] = true
		}
	}
	var layout strings.Builder
	for i, p := range pieces {
		switch {
		case p.Part == Fixed:
			layout.WriteString(p.Before + p.Text)
		case i == 0 || !p.continues(pieces[i-1], structural):
			layout.WriteString(p.Before + "{" + string(p.Part) + "}")
		}
	}
	return layout.String()
}

func (p Piece) continues(previous Piece, structural map[string]bool) bool {
	keepsItsFields := p.Part == Keyword || p.Part == Object || p.Part == Skipped && structural[strings.Trim(p.Before, " ")]
	return p.Part == previous.Part && (p.Before == " " || p.Before == "" || !keepsItsFields)
}
