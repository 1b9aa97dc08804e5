package service

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"regexp"
	"strings"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output/phone"
	"fmsd/internal/remote"
)

const (
	// ntfyBodyLength keeps a message under 4096 bytes, past which ntfy makes a file of it.
	ntfyBodyLength, ntfyTitleLength = 1300, 200
	ntfyNoAttachments               = 40014
)

var (
	ntfyTopic = regexp.MustCompile(`^(https?://)?([\w.:\[\]-]+(?:/[\w.~-]+)*/)?([\w-]{1,64})/?$`)
	// ntfySequence is what ntfy takes for a message's identity. A hub may have a uid from anyone.
	ntfySequence = regexp.MustCompile(`^[\w-]{1,64}$`)
)

type ntfy struct {
	web          *remote.Web
	topic, token string
}

func newNtfy(c config.Webhook, web *remote.Web) (phone.Service, error) {
	parts := ntfyTopic.FindStringSubmatch(strings.TrimSpace(c.URL))
	if parts == nil || parts[1] != "" && parts[2] == "" {
		return nil, form.Errorf("url", "Thema aus Buchstaben ohne Umlaute, Ziffern, - und _ angeben, oder seine Adresse.",
			"url: give a topic of letters, digits, - and _, or its URL")
	}
	if c.Secret != "" && !token.MatchString(c.Secret) {
		return nil, form.Errorf("secret", "Das Token vollständig kopieren; es beginnt mit tk_.", "secret: copy the token whole; it starts with tk_")
	}
	return &ntfy{web, cmp.Or(parts[1], "https://") + cmp.Or(parts[2], "ntfy.sh/") + parts[3], c.Secret}, nil
}

// Send gives a ring and its updates one sequence, so that each takes the place of the last.
func (s *ntfy) Send(ctx context.Context, m *phone.Message) error {
	header, body := http.Header{}, []byte(m.Body(ntfyBodyLength))
	header.Set("Title", encodeHeader(phone.Shorten(m.Title(), ntfyTitleLength)))
	switch {
	case m.IsUrgent():
		header.Set("Priority", "urgent")
	case m.Kind == phone.Fault:
		header.Set("Priority", "default")
	default:
		header.Set("Priority", "low") // no sound
	}
	if m.Kind == phone.Speech {
		header.Set("Filename", m.Audio.Name)
		header.Set("Message", encodeHeader(string(body)))
		body = m.Audio.Content
	} else if ntfySequence.MatchString(m.ID) {
		header.Set("X-Sequence-ID", m.ID)
	}
	if link := m.MapURL(); link != "" && m.Kind != phone.Speech {
		header.Set("Click", link)
	}
	if s.token != "" {
		header.Set("Authorization", "Bearer "+s.token)
	}
	answer, f := post(ctx, s.web, s.topic, "text/plain; charset=utf-8", body, header)
	return asError(explainNtfy(answer, f))
}

// encodeHeader leaves only plain ASCII as it is: ntfy decodes whatever looks like RFC 2047.
func encodeHeader(text string) string {
	if !strings.Contains(text, "=?") && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return text
	}
	return "=?UTF-8?B?" + base64.StdEncoding.EncodeToString([]byte(text)) + "?="
}

func explainNtfy(answer remote.Answer, f *remote.Failure) *remote.Failure {
	var refusal struct{ Code int }
	_ = json.Unmarshal(answer.Body, &refusal) // a proxy's answer has no code
	switch {
	case refusal.Code == ntfyNoAttachments || answer.Code == http.StatusRequestEntityTooLarge:
		f.Text, f.Cause = "this ntfy server takes no such file; set its attachment-cache-dir and base-url, or switch the announcement off", CauseNoFiles
	case answer.Code == http.StatusUnauthorized:
		f.Text = "ntfy does not know the token (401); make a new one"
	case answer.Code == http.StatusForbidden:
		f.Text = "ntfy does not let us write to this topic (403); give the token of a user who may"
	case answer.Code == http.StatusTooManyRequests:
		f.Text = "ntfy's limit for messages or for failed logins is reached (429); ntfy.sh takes 250 messages a day, so send fewer updates or use another server"
	}
	return f
}
