package backup

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/disk"
	"fmsd/internal/event"
	"fmsd/internal/settings"
	"fmsd/internal/store"
)

const (
	passphrase = "vier Wörter für später"
	clip       = "announcements/01900000-0000-7000-8000-000000000000.wav"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, dir, name, content string) {
	check(t, settings.WriteFile(dir, name, []byte(content), 0o600))
}

// station has three alarms that its broker has yet to get, and secrets that all hold "hush".
func station(t *testing.T, backup config.Backup) (Contents, *settings.Store) {
	dir, etc, cfg := t.TempDir(), t.TempDir(), config.Default()
	cfg.DataDir, cfg.Backup, cfg.Receiver = dir, backup, "wache:1"
	log := must(store.Open(store.Options{Dir: dir}))
	t.Cleanup(func() { _ = log.Close() })
	must(log.Follow("mqtt"))
	for i := range 3 {
		log.Append(event.Event{UID: fmt.Sprint(i), Time: time.Now(), Kind: event.ZVEI, Type: event.Alarm, ID: "59901"})
	}
	check(t, log.Sync(t.Context()))
	set := settings.Open(dir, settings.Base{Config: cfg})
	var patch settings.Patch
	check(t, json.Unmarshal([]byte(`{"title": "Wache", "broker": {"url": "localhost:1", "user": "u", "secret": "hush"}}`), &patch))
	check(t, set.Change(settings.Request{}, patch.Apply))
	check(t, settings.Network{Listen: ":8080", Token: "hush-for-screens"}.Write(dir))
	put(t, dir, clip, "RIFF")
	put(t, etc, "fmsd.toml", "resolve.fleet = ['listen/fahrzeuge.csv']\nweb.token_file = 'secrets/web'")
	put(t, etc, "listen/fahrzeuge.csv", "Kennung;Funkrufname")
	put(t, etc, "secrets/web", "hush")
	return Contents{Log: log, Settings: set.Version(), DataDir: dir, ConfigFile: filepath.Join(etc, "fmsd.toml"), Announcements: true}, set
}

func archiveOf(t *testing.T, c Contents) []byte {
	file := filepath.Join(t.TempDir(), "backup.tar.gz")
	check(t, Save(t.Context(), c, file))
	return must(os.ReadFile(file))
}

func unzipped(archive []byte) []byte {
	return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(archive)))))
}

func filesIn(dir string) map[string]string {
	files := map[string]string{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, _ error) error {
		content, _ := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(content)
		return nil
	})
	return files
}

func expectRestored(t *testing.T, dir string, events int) {
	t.Helper()
	log := must(store.Open(store.Options{Dir: dir}))
	defer log.Close()
	check(t, log.Fault())
	for range log.Query(t.Context(), store.Filter{}) {
		events--
	}
	if backlog := must(log.Follow("mqtt")).Backlog(); events != 0 || backlog != 0 {
		t.Errorf("%d events are missing, and %d would ring again", events, backlog)
	}
}

func TestANewCardNeedsNothingTypedAgain(t *testing.T) {
	if testing.Short() {
		t.Skip("the passphrase is slow on purpose")
	}
	c, _ := station(t, config.Backup{})
	c.Passphrase = passphrase
	archive, dir := archiveOf(t, c), t.TempDir()
	if bytes.Contains(unzipped(archive), []byte("hush")) {
		t.Error("a secret is in the clear")
	}
	for _, wrong := range []string{"", "ein anderer Satz"} {
		if _, err := Stage(dir, bytes.NewReader(archive), Key{Passphrase: wrong}); !errors.Is(err, ErrPassphrase) {
			t.Errorf("%q: %v", wrong, err)
		}
	}
	check(t, settings.Network{Listen: ":9090", Token: "of-the-new-card"}.Write(dir))
	if found := must(Stage(dir, bytes.NewReader(archive), Key{Passphrase: passphrase})); found != (Found{3, true, true}) {
		t.Errorf("found %+v", found)
	}
	must(Finish(dir))
	expectRestored(t, dir, 3)
	set, files := settings.Open(dir, settings.Base{Config: config.Default()}), filesIn(dir)
	if network := must(settings.ReadNetwork(dir)); set.Fault() != nil || set.Config().MQTT.Password != "hush" || network.Token != "hush-for-screens" || network.Listen != ":9090" || network.CardToken != "of-the-new-card" {
		t.Errorf("fault %v, broker %+v, network %+v", set.Fault(), set.Config().MQTT, network)
	}
	for _, name := range []string{clip, ConfigDir + "/fmsd.toml", ConfigDir + "/listen/fahrzeuge.csv", ConfigDir + "/secrets/web"} {
		if files[name] == "" {
			t.Errorf("%s is missing", name)
		}
	}
	if found := must(Stage(t.TempDir(), bytes.NewReader(archive), Key{WithoutSecrets: true})); found.Secrets || found.Events != 3 {
		t.Errorf("without the secrets, found %+v", found)
	}
}

func TestNoSecretWithoutAPassphrase(t *testing.T) {
	c, _ := station(t, config.Backup{})
	for _, text := range []string{"web.token_file = 'secrets/web'", "mqtt.password = 'hush'", "mqtt.url = 'tcp://u:hush@h'", "[[webhook]]\nurl = 'http://h/hush'"} {
		put(t, filepath.Dir(c.ConfigFile), "fmsd.toml", text)
		if bytes.Contains(unzipped(archiveOf(t, c)), []byte("hush")) {
			t.Errorf("%s: a secret is in the clear", text)
		}
	}
}

func pack(headers []tar.Header, files ...File) []byte {
	var archive bytes.Buffer
	packed := gzip.NewWriter(&archive)
	members := tar.NewWriter(packed)
	_ = addFiles(members, files)
	for _, header := range headers {
		_ = members.WriteHeader(&header)
	}
	_, _ = members.Close(), packed.Close()
	return archive.Bytes()
}

// released has the members of the second release's download.
func released(schema int) []File {
	return []File{
		{settings.FileName, must(os.ReadFile("../settings/testdata/settings-0029e9e.json"))}, {NamesFile, []byte("Kennung")},
		{store.FileName, must(os.ReadFile(fmt.Sprintf("../store/testdata/v%d.db", schema)))},
	}
}

func TestReleasedArchivesRestoreAcrossAPowerCut(t *testing.T) {
	for schema, cut := range map[int]func(*os.Root) error{
		1: func(root *os.Root) error {
			return errors.Join(root.Mkdir(checked+"/"+replaced, 0o700), rename(root, store.FileName, checked+"/"+replaced+"/"+store.FileName))
		},
		2: func(root *os.Root) error {
			return errors.Join(moveAside(root), rename(root, moving+"/"+store.FileName, store.FileName))
		},
	} {
		dir := t.TempDir()
		put(t, dir, store.FileName, "what was there")
		put(t, dir, store.FileName+".lost", "a fault that the restore ends")
		must(Stage(dir, bytes.NewReader(pack(nil, released(schema)...)), Key{}))
		root := must(os.OpenRoot(dir))
		check(t, errors.Join(cut(root), root.Close()))
		if kept := filesIn(must(Finish(dir))); kept[store.FileName] != "what was there" {
			t.Errorf("kept %v", kept)
		}
		expectRestored(t, dir, 4)
		if restored := must(settings.Read(dir)); len(restored.Names) == 0 {
			t.Errorf("restored %+v", restored)
		}
	}
}

func TestABadArchiveChangesNothing(t *testing.T) {
	good, outer := released(2), t.TempDir()
	with := func(name, content string) []byte {
		return pack(nil, append(slices.DeleteFunc(slices.Clone(good), func(f File) bool { return f.Name == name }), File{name, []byte(content)})...)
	}
	bad := map[string][]byte{
		"empty": nil, "text": []byte("Kennung;Name"), "no log": pack(nil, good[:2]...), "no settings": pack(nil, good[1:]...),
		"twice": pack(nil, append(good, good[2])...), "above": with("../above", "x"), "absolute": with(filepath.Join(outer, "x"), "x"),
		"through config": with("config/../../above", "x"), "stray": with("urlaub.jpg", "x"), "open password": with("password", "x"),
		"empty log": with(store.FileName, ""), "not a log": with(store.FileName, "text"), "half a log": with(store.FileName, string(good[2].Content[:8192])),
		"bad settings": with(settings.FileName, "{"), "newer": with(settings.FileName, `{"format": 99}`),
		"link":          pack([]tar.Header{{Name: "config/a", Typeflag: tar.TypeSymlink, Linkname: outer}}, good...),
		"huge log":      pack([]tar.Header{{Name: store.FileName, Size: MaxBytes + 1}}),
		"huge settings": pack([]tar.Header{{Name: settings.FileName, Size: maxFileBytes + 1}}),
	}
	whole, random := pack(nil, good...), rand.New(rand.NewPCG(1, 2))
	for i := range 20 {
		flipped := slices.Clone(whole)
		flipped[10+random.IntN(len(whole)-10)] ^= 1 << random.IntN(8) // the first bytes are a date that nobody reads
		// A flipped distance can lead to the same zeros.
		if content, err := io.ReadAll(must(gzip.NewReader(bytes.NewReader(flipped)))); err != nil || !bytes.Equal(content, unzipped(whole)) {
			bad[fmt.Sprint("flip ", i)] = flipped
		}
		bad[fmt.Sprint("cut ", i)] = whole[:len(whole)-1-i*i]
	}
	put(t, outer, "data/"+store.FileName, "what was there")
	before := filesIn(outer)
	for name, archive := range bad {
		_, err := Stage(filepath.Join(outer, "data"), bytes.NewReader(archive), Key{})
		if err == nil || strings.HasPrefix(name, "huge") && !strings.Contains(err.Error(), "too large") || !maps.Equal(filesIn(outer), before) {
			t.Fatalf("%s: %v, leaving %v", name, err, slices.Collect(maps.Keys(filesIn(outer))))
		}
	}
}

func TestSaveReplacesOnlyABackup(t *testing.T) {
	c, _ := station(t, config.Backup{})
	if err := Save(t.Context(), c, filepath.Join(c.DataDir, settings.FileName)); err == nil {
		t.Error("the settings were overwritten")
	}
}

func TestNightly(t *testing.T) {
	stick, err := os.MkdirTemp("/dev/shm", "fmsd-test")
	if err != nil || disk.Same(stick, t.TempDir()) {
		t.Skip("there is no second disk")
	}
	defer os.RemoveAll(stick)
	dir := filepath.Join(stick, "mounted", "fmsd")
	c, set := station(t, config.Backup{Dir: dir})
	n := &Nightly{Log: c.Log, Settings: set, Logger: slog.New(slog.DiscardHandler)}
	evening := time.Date(2026, 3, 1, 20, 0, 0, 0, time.Local)
	expect := func(hours, copies int, fault string) {
		t.Helper()
		_ = n.look(t.Context(), evening.Add(time.Duration(hours)*time.Hour), false)
		if got := len(Copies(dir)); got != copies || !strings.Contains(fmt.Sprint(n.Fault()), fault) {
			t.Fatalf("after %d hours: %d copies, fault %v", hours, got, n.Fault())
		}
	}
	expect(0, 0, "is missing")
	check(t, os.Mkdir(filepath.Dir(dir), 0o700))
	expect(1, 1, "nil")
	expect(6, 1, "nil")
	expect(7, 2, "nil")
	n.ConfigFile = filepath.Join(stick, "gone.toml")
	expect(31, 2, "has failed")
	n.ConfigFile = ""
	expect(32, 3, "nil")

	_, n.Settings = station(t, config.Backup{Dir: t.TempDir()})
	expect(33, 3, "same disk")
}

func TestNoCopyIsDeletedWhileTheLogHasALoss(t *testing.T) {
	dir := t.TempDir()
	c, set := station(t, config.Backup{Dir: dir})
	check(t, c.Log.Close())
	check(t, os.Remove(filepath.Join(c.DataDir, store.FileName)))
	log := must(store.Open(store.Options{Dir: c.DataDir}))
	defer log.Close()
	for day := range 9 {
		put(t, dir, fmt.Sprintf("fmsd-wache_1-2026-03-%02d-030000.tar.gz", day+1), "")
	}
	n, now := &Nightly{Log: log, Settings: set, Logger: slog.New(slog.DiscardHandler)}, time.Date(2026, 3, 10, 4, 0, 0, 0, time.Local)
	_ = n.look(t.Context(), now, true)
	before := len(Copies(dir))
	log.Acknowledge(log.Lost())
	_ = n.look(t.Context(), now, true)
	if after := len(Copies(dir)); before != 10 || after != keptLatest {
		t.Errorf("got %d copies, and %d once the loss was acknowledged", before, after)
	}
}

func TestGenerations(t *testing.T) {
	var copies []Copy
	for day := range 200 {
		copies = slices.Insert(copies, 0, Copy{Made: time.Date(2026, 1, 1+day, 3, 0, 0, 0, time.UTC)})
		old := outdated(copies)
		copies = slices.DeleteFunc(copies, func(c Copy) bool { return slices.Contains(old, c) })
	}
	var days []string
	for _, c := range copies {
		days = append(days, c.Made.Format("2.1."))
	}
	if got := strings.Join(days, " "); got != "19.7. 18.7. 17.7. 16.7. 15.7. 14.7. 13.7. 30.6. 31.5. 30.4." {
		t.Errorf("kept %s", got)
	}
}
