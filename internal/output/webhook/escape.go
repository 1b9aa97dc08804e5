package webhook

import (
	"encoding/json"
	"html"
	"mime"
	"net/url"
	"strings"
	"unicode"
)

// An escaper makes a value safe for one place in a request.
type escaper func(string) string

// escapeJSON gives the inside of a JSON string; the template supplies the quotes.
func escapeJSON(s string) string {
	quoted, _ := json.Marshal(s) // a string always encodes
	return string(quoted[1 : len(quoted)-1])
}

// escapeURL is safe in a path and in a query.
func escapeURL(s string) string {
	if s == "." || s == ".." { // servers resolve these as path segments, encoded or not
		return strings.Repeat("_", len(s))
	}
	return strings.ReplaceAll(url.QueryEscape(s), "+", "%20")
}

func escapeHeader(s string) string { return blankControls(s, "") }

func escapeMarkup(s string) string { return html.EscapeString(blankControls(s, "\n\t")) }

func escapeText(s string) string { return blankControls(s, "\n\t") }

func blankControls(s, keep string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && !strings.ContainsRune(keep, r) {
			return ' '
		}
		return r
	}, s)
}

// bodyEscaper returns nil for a type that it cannot keep values safe in.
func bodyEscaper(contentType string) (escape escaper, isJSON bool) {
	media, _, _ := mime.ParseMediaType(contentType)
	switch {
	case media == "application/json" || strings.HasSuffix(media, "+json"):
		return escapeJSON, true
	case media == "application/x-www-form-urlencoded":
		return url.QueryEscape, false
	case media == "text/html" || strings.HasSuffix(media, "/xml") || strings.HasSuffix(media, "+xml"):
		return escapeMarkup, false
	case media == "text/plain":
		return escapeText, false
	}
	return nil, false
}
