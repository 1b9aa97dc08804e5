package phonekit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// Chat is the group that the imitated bot is in at first.
const Chat = "-4001"

// Telegram imitates the Bot API. It shows "ring", "quiet", "edit N", "voice" and "file", each with its text.
type Telegram struct {
	Imitation
	// MovedTo is the supergroup that Chat has become, if it is not 0.
	MovedTo int64
	Kicked  bool
	// Messages are the chat's, by their numbers from 1.
	Messages []string

	sent []time.Time
}

type telegramRequest struct {
	Chat      string `json:"chat_id"`
	Text      string
	MessageID int    `json:"message_id"`
	Quiet     bool   `json:"disable_notification"`
	ParseMode string `json:"parse_mode"`
}

// NewTelegram returns a bot in an empty chat.
func NewTelegram() *Telegram {
	t := &Telegram{}
	t.serve = func(w http.ResponseWriter, r *http.Request) {
		code, description, parameters := t.answer(r)
		w.WriteHeader(code)
		if code == http.StatusOK {
			fmt.Fprintf(w, `{"ok":true,"result":{"message_id":%d}}`, len(t.Messages))
		} else {
			fmt.Fprintf(w, `{"ok":false,"error_code":%d,"description":%q,"parameters":{%s}}`, code, description, parameters)
		}
	}
	return t
}

func (t *Telegram) answer(r *http.Request) (code int, description, parameters string) {
	const groupLimit, textLimit = 20, 4096 // a minute; characters
	method, isOurs := strings.CutPrefix(r.URL.Path, "/bot"+Secret+"/")
	var m telegramRequest
	if r.Header.Get("Content-Type") == "application/json" {
		_ = json.NewDecoder(r.Body).Decode(&m) // it then names no chat
	} else {
		m = telegramRequest{Chat: r.FormValue("chat_id"), Text: r.FormValue("caption"), Quiet: r.FormValue("disable_notification") == "true"}
	}
	t.sent = slices.DeleteFunc(t.sent, func(at time.Time) bool { return time.Since(at) >= time.Minute })
	switch {
	case !isOurs:
		return http.StatusUnauthorized, "Unauthorized", ""
	case m.Chat == Chat && t.MovedTo != 0:
		return http.StatusBadRequest, "Bad Request: group chat was upgraded to a supergroup chat", fmt.Sprintf(`"migrate_to_chat_id":%d`, t.MovedTo)
	case m.Chat != Chat && m.Chat != fmt.Sprint(t.MovedTo):
		return http.StatusBadRequest, "Bad Request: chat not found", ""
	case t.Kicked:
		return http.StatusForbidden, "Forbidden: bot was kicked from the group chat", ""
	case len(t.sent) >= groupLimit:
		return http.StatusTooManyRequests, "Too Many Requests", fmt.Sprintf(`"retry_after":%.0f`, (time.Minute-time.Since(t.sent[0])).Seconds()+1)
	case m.Text == "" || utf8.RuneCountInString(m.Text) > textLimit || m.ParseMode != "":
		return http.StatusBadRequest, "Bad Request: the text is empty, too long or cannot be parsed", ""
	}
	if refusal := t.do(method, m, r); refusal != "" {
		return http.StatusBadRequest, "Bad Request: " + refusal, ""
	}
	t.sent = append(t.sent, time.Now())
	return http.StatusOK, "", ""
}

func (t *Telegram) do(method string, m telegramRequest, r *http.Request) (refusal string) {
	how := map[bool]string{false: "ring", true: "quiet"}[m.Quiet]
	switch method {
	case "editMessageText":
		if m.MessageID < 1 || m.MessageID > len(t.Messages) {
			return "message to edit not found"
		}
		if t.Messages[m.MessageID-1] == m.Text {
			return "message is not modified"
		}
		t.Messages[m.MessageID-1] = m.Text
		t.show("edit %d %s", m.MessageID, m.Text)
		return ""
	case "sendVoice", "sendDocument":
		field := strings.ToLower(strings.TrimPrefix(method, "send"))
		file, _, err := r.FormFile(field)
		if err != nil {
			return "there is no " + field + " in the request"
		}
		content, _ := io.ReadAll(file)
		if field == "voice" && !bytes.HasPrefix(content, []byte("ID3")) && !bytes.HasPrefix(content, []byte("OggS")) {
			return "wrong file type"
		}
		var answers struct {
			ID int `json:"message_id"`
		}
		_ = json.Unmarshal([]byte(r.FormValue("reply_parameters")), &answers) // it then answers none
		how = fmt.Sprintf("%s %s answering %d", how, field, answers.ID)
	case "sendMessage":
	default:
		return "no such method"
	}
	t.Messages = append(t.Messages, m.Text)
	t.show("%s %s", how, m.Text)
	return ""
}
