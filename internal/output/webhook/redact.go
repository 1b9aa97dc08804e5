package webhook

import (
	"cmp"
	"encoding/base64"
	"html"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/event"
)

const (
	excerptRunes = 200
	// Shorter words of a URL or a header, such as "api", stay: they are no secret, and are part of many others.
	leastSecretBytes = 5
)

var (
	urlParts    = regexp.MustCompile(`(?s)^\w+://(?:([^/]*)@)?[^/?]*(.*)`)
	queryKey    = regexp.MustCompile(`[?&][^=&]*=`)
	secretField = regexp.MustCompile(`(?i)(?:key|token|secret|pass|pwd|auth|user)\w*["']?\s*[:=>]\s*["']?([^"'&<\s,}]+)`)
)

// secretsOf returns what a server may echo and nobody should see. Tokens are also pasted straight into a URL, a
// header or a body, and an ntfy topic is one.
func secretsOf(c config.Webhook) []string {
	secret := c.Secret
	fixed := func(template string) string { return action.ReplaceAllString(template, " ") }
	secrets := []string{secret}
	var words []string
	if m := urlParts.FindStringSubmatch(strings.TrimSpace(c.URL)); m != nil {
		login := action.ReplaceAllLiteralString(m[1], secret)
		_, password, _ := strings.Cut(login, ":")
		secrets = append(secrets, password, base64.StdEncoding.EncodeToString([]byte(login)))
		words = strings.Fields(strings.ReplaceAll(queryKey.ReplaceAllString(fixed(m[2]), " "), "/", " "))
	}
	if c.Service != "" { // ntfy's topic may be given without a server
		words = append(words, path.Base(c.URL), strings.TrimPrefix(secret, "bot"))
	}
	for _, value := range c.Headers {
		if !action.MatchString(value) {
			words = append(words, strings.Fields(value)...)
		}
	}
	for _, m := range secretField.FindAllStringSubmatch(fixed(c.Body), -1) {
		words = append(words, m[1])
	}
	secrets = append(secrets, slices.DeleteFunc(words, func(w string) bool { return len(w) < leastSecretBytes })...)
	for _, s := range slices.Clone(secrets) {
		plain, _ := url.PathUnescape(s)
		secrets = append(secrets, plain, url.QueryEscape(s), url.PathEscape(s), escapeJSON(s), html.EscapeString(s), strings.ReplaceAll(s, "/", `\/`))
	}
	slices.SortFunc(secrets, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	return slices.DeleteFunc(secrets, func(s string) bool { return s == "" })
}

// excerpt returns the start of an answer on one line. It cuts last, so that no half of a secret is left.
func excerpt(answer string, secrets []string) string {
	for _, secret := range secrets {
		answer = strings.ReplaceAll(answer, secret, "***")
	}
	runes := []rune(strings.Join(strings.Fields(event.Printable(answer)), " "))
	if len(runes) > excerptRunes {
		return string(runes[:excerptRunes]) + "…"
	}
	return string(runes)
}
