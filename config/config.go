// Package config reads fmsd's TOML file. example.toml describes every key.
package config

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxReceiverLength = 64

// Config is the whole file. Start from Default or Load.
type Config struct {
	Receiver string `toml:"receiver"`
	DataDir  string `toml:"data_dir"`

	Audio        Audio        `toml:"audio"`
	Sources      []Source     `toml:"source"`
	Decode       Decode       `toml:"decode"`
	Resolve      Resolve      `toml:"resolve"`
	Station      Station      `toml:"station"`
	AlarmTexts   AlarmTexts   `toml:"alarm_text"`
	Announcement Announcement `toml:"announcement"`
	Board        Board        `toml:"board"`
	Log          Log          `toml:"log"`
	Backup       Backup       `toml:"backup"`
	Web          Web          `toml:"web"`
	MQTT         MQTT         `toml:"mqtt"`
	Webhooks     []Webhook    `toml:"webhook"`
	Heartbeat    Heartbeat    `toml:"heartbeat"`
	Hub          Hub          `toml:"hub"`
}

// Default returns the settings that hold without a file.
func Default() Config {
	host, _ := os.Hostname()
	host, _, _ = strings.Cut(host, ".")
	return Config{
		Receiver:     cmp.Or(host, "fmsd"),
		Audio:        defaultAudio(),
		Decode:       defaultDecode(),
		Resolve:      defaultResolve(),
		Announcement: defaultAnnouncement(),
		Board:        defaultBoard(),
		Log:          defaultLog(),
		Web:          defaultWeb(),
		MQTT:         defaultMQTT(),
		Heartbeat:    defaultHeartbeat(),
		Hub:          defaultHub(),
	}
}

// Check returns the first setting that cannot work. It opens no file and no connection.
func (c *Config) Check() error {
	return cmp.Or(
		checkReceiver(c.Receiver),
		c.Audio.check(),
		c.Decode.check(),
		c.checkSources(),
		c.Resolve.check(),
		c.Station.check(),
		c.AlarmTexts.check(),
		c.Announcement.check(),
		c.Board.check(),
		c.Log.check(),
		c.Web.check(),
		c.MQTT.check(),
		checkWebhooks(c.Webhooks),
		c.Heartbeat.check(),
		c.Hub.check(),
	)
}

// complete runs once after a file in dir was read. It anchors relative paths
// there, and gives the entries of lists their defaults.
func (c *Config) complete(dir string) {
	anchor(dir, &c.DataDir)
	c.Audio.complete(dir)
	for i := range c.Sources {
		c.Sources[i].complete(dir)
	}
	c.Resolve.complete(dir)
	c.Backup.complete(dir)
	c.Web.complete(dir)
	c.MQTT.complete(dir)
	c.Heartbeat.complete(dir)
	c.Hub.complete(dir)
	for i := range c.Webhooks {
		c.Webhooks[i].complete(dir)
	}
}

// anchor makes paths mean the same whichever directory fmsd is started in.
func anchor(dir string, paths ...*string) {
	for _, path := range paths {
		if rest, ok := strings.CutPrefix(*path, "~/"); ok {
			if home, err := os.UserHomeDir(); err == nil {
				*path = filepath.Join(home, rest)
			}
		}
		if *path != "" && !filepath.IsAbs(*path) {
			*path = filepath.Join(dir, *path)
		}
	}
}

// The receiver's name is one level of an MQTT topic.
func checkReceiver(name string) error {
	unfit := func(r rune) bool { return strings.ContainsRune("/+#", r) || !unicode.IsPrint(r) }
	if name == "" || !utf8.ValidString(name) || utf8.RuneCountInString(name) > maxReceiverLength || strings.ContainsFunc(name, unfit) {
		return fmt.Errorf("receiver: %q cannot be part of a topic: use 1 to %d characters without / + or #, such as \"wache1\"", name, maxReceiverLength)
	}
	return nil
}
