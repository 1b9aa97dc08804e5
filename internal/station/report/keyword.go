package report

import (
	"regexp"
	"strings"
)

// Dispatchers share no format. These take only what cannot be a name or an address.
var (
	keywordCode = regexp.MustCompile(`(?i)^(F|FEU|B|H|T|TH|THL|R|RD|G|ABC|W) ?-?(\d(?:\.\d{1,2})?)(?:[\s,;:]|$)`)
	keywordWord = regexp.MustCompile(`(?i)^(BMA|VU|THL?|Brandmeldeanlage|Feuer|Brand|\pL*(?:s|en|er|ein|oß|ll|ch|ld|us|zeug|kamin|pkw|lkw|stuhl)brand|\pL*unfall|(?:Ö|Oe)lspur|` +
		`T(?:ü|ue)r(?:ö|oe)ffnung|Tragehilfe|Tierrettung|Unwetter|Sturmschaden|Wasserschaden|Gasgeruch|Rauchentwicklung|Krankentransport|Notfall)(?:[\s,;:]|$)`)
)

// Stichwort returns what an incident counts under: the code or word that its typed Stichwort or else its text begins with.
// A typed one without a code counts as it is. It is empty if none is known.
func (r *Report) Stichwort() string {
	text := r.Keyword
	if text == "" {
		text = strings.TrimSpace(r.Text)
	}
	if text == "" {
		return ""
	}
	if m := keywordCode.FindStringSubmatch(text); m != nil {
		return strings.ToUpper(m[1]) + m[2]
	}
	if m := keywordWord.FindStringSubmatch(text); m != nil {
		return m[1]
	}
	return strings.Join(strings.Fields(r.Keyword), " ")
}
