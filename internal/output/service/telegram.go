package service

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"mime/multipart"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output/phone"
	"fmsd/internal/remote"
)

const (
	telegramServer                            = "https://api.telegram.org"
	telegramTextLength, telegramCaptionLength = 4000, 1000
)

var (
	telegramChat  = regexp.MustCompile(`^(-?\d{1,20}|@\w{4,64})$`)
	telegramToken = regexp.MustCompile(`^(?:bot)?(\d+:[\w-]+)$`)
)

type telegram struct {
	web  *remote.Web
	bot  string                 // its URL
	chat atomic.Pointer[string] // changes when a group becomes a supergroup
}

type telegramAnswer struct {
	OK          bool
	Description string
	Result      struct {
		ID int64 `json:"message_id"`
	}
	Parameters struct {
		MigrateTo  int64 `json:"migrate_to_chat_id"`
		RetryAfter int32 `json:"retry_after"`
	}
}

func newTelegram(c config.Webhook, web *remote.Web) (phone.Service, error) {
	secret, chat := telegramToken.FindStringSubmatch(c.Secret), strings.TrimSpace(c.Chat)
	if secret == nil {
		return nil, form.Errorf("secret", "Das Token vom BotFather angeben, etwa 123456:ABC-def.", "secret: give the token from BotFather, like 123456:ABC-def")
	}
	if !telegramChat.MatchString(chat) {
		return nil, form.Errorf("chat", "Die Nummer des Chats angeben, etwa -1001234567890.", "chat: give the chat's number, like -1001234567890")
	}
	base, err := server(cmp.Or(c.URL, telegramServer), "https", "")
	s := &telegram{web: web, bot: base + "/bot" + secret[1] + "/"}
	s.chat.Store(&chat)
	return s, err
}

// Send edits an alarm's message for an update, and answers it with the announcement. The memo is its chat and number.
func (s *telegram) Send(ctx context.Context, m *phone.Message) error {
	answer, f := s.try(ctx, m)
	if to := answer.Parameters.MigrateTo; to != 0 {
		s.chat.Store(new(strconv.FormatInt(to, 10)))
		answer, f = s.try(ctx, m)
	}
	if m.Kind == phone.Update && answer.says("message to edit not found", "message can't be edited") {
		m.Memo = ""
		answer, f = s.try(ctx, m)
	}
	if answer.says("message is not modified") {
		return nil
	}
	return asError(f)
}

func (s *telegram) try(ctx context.Context, m *phone.Message) (telegramAnswer, *remote.Failure) {
	chat := *s.chat.Load()
	var first int64 // the alarm's message in this chat
	if number, ok := strings.CutPrefix(m.Memo, chat+" "); ok {
		first, _ = strconv.ParseInt(number, 10, 64)
	}
	if m.Kind == phone.Speech {
		return explainTelegram(s.sendFile(ctx, chat, first, m))
	}
	// Without parse_mode, names and radio texts stay plain text.
	method, request := "sendMessage", map[string]any{
		"chat_id": chat, "text": phone.Shorten(m.Title()+"\n"+m.Body(telegramTextLength), telegramTextLength),
		"link_preview_options": map[string]bool{"is_disabled": true},
	}
	if m.Kind == phone.Update && first != 0 {
		method, request["message_id"] = "editMessageText", first
	} else if !m.IsUrgent() && m.Kind != phone.Fault {
		request["disable_notification"] = true
	}
	answer, f := explainTelegram(postJSON(ctx, s.web, s.bot+method, request))
	if f == nil && method == "sendMessage" {
		m.Memo = fmt.Sprint(chat, " ", answer.Result.ID)
	}
	return answer, f
}

func (s *telegram) sendFile(ctx context.Context, chat string, answers int64, m *phone.Message) (remote.Answer, *remote.Failure) {
	method, field := "sendVoice", "voice"
	if m.Audio.MediaType != "audio/mpeg" {
		method, field = "sendDocument", "document"
	}
	fields := map[string]string{"chat_id": chat, "caption": phone.Shorten(m.Title(), telegramCaptionLength), "disable_notification": "true"}
	if answers != 0 {
		fields["reply_parameters"] = fmt.Sprintf(`{"message_id":%d,"allow_sending_without_reply":true}`, answers)
	}
	var body bytes.Buffer // which takes every write
	parts := multipart.NewWriter(&body)
	for name, value := range fields {
		_ = parts.WriteField(name, value)
	}
	file, _ := parts.CreateFormFile(field, m.Audio.Name)
	_, _ = file.Write(m.Audio.Content)
	_ = parts.Close()
	return post(ctx, s.web, s.bot+method, parts.FormDataContentType(), body.Bytes(), nil)
}

func (a telegramAnswer) says(reasons ...string) bool {
	for _, reason := range reasons {
		if strings.Contains(a.Description, reason) {
			return true
		}
	}
	return false
}

func explainTelegram(raw remote.Answer, f *remote.Failure) (answer telegramAnswer, _ *remote.Failure) {
	_ = json.Unmarshal(raw.Body, &answer) // it is then not OK
	switch {
	case f == nil && !answer.OK:
		f = notThisService()
	case raw.Code == http.StatusUnauthorized || raw.Code == http.StatusNotFound && answer.Description != "":
		f.Text, f.Cause, f.Firm = "Telegram does not know the bot's token; get the present one from BotFather", remote.Login, true
	case raw.Code == http.StatusForbidden || f != nil && answer.says("chat not found", "rights"):
		f = &remote.Failure{Cause: CauseRecipient, Scope: remote.Busy, Firm: true,
			Text: "the bot may not write to this chat; add it to the chat, let it post there, and check the chat's number"}
	case raw.Code == http.StatusTooManyRequests:
		f.Text = "Telegram asks for a pause (429); it takes 20 messages a minute for a group"
		f.RetryAfter = max(f.RetryAfter, time.Duration(answer.Parameters.RetryAfter)*time.Second)
	}
	return answer, f
}
