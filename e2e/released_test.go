package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

var pin = flag.Bool("pin", false, "at a release: add all that it offers to testdata/released")

// A surface is what programs can rely on, a line for each thing.
type surface map[string]bool

func (s surface) add(format string, args ...any) { s[fmt.Sprintf(format, args...)] = true }

func released(name string) string { return filepath.Join("testdata", "released", name) }

func releasedLines(t *testing.T, name string) []string {
	t.Helper()
	content, err := os.ReadFile(released(name))
	if !*pin {
		logCheck(t, err)
	}
	return strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' })
}

func (s surface) expectReleased(t *testing.T, name string) {
	t.Helper()
	for _, line := range releasedLines(t, name) {
		if !s[line] {
			t.Errorf("released, and now gone: %s", line)
		}
	}
	if *pin && !t.Failed() {
		logCheck(t, os.WriteFile(released(name), []byte(strings.Join(slices.Sorted(maps.Keys(s)), "\n")+"\n"), 0o600))
	}
}

func TestReleasedCommandsAndFlagsStay(t *testing.T) {
	t.Parallel()
	s := surface{}
	_, list, _ := strings.Cut(logRun(t, "--help"), "Available Commands:")
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+)  `).FindAllStringSubmatch(list, -1) {
		for _, f := range regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[a-z-]+)(?: (\S+\|\S+))?`).FindAllStringSubmatch(logRun(t, command[1], "--help"), -1) {
			for _, form := range append(strings.Split(f[3], "|"), f[1]) {
				s[strings.TrimSpace(command[1]+" "+f[2]+" "+form)] = true
			}
		}
	}
	s.expectReleased(t, "commands.txt")
}

func (s surface) addFields(prefix, tag string, of reflect.Type) {
	for of.Kind() == reflect.Slice || of.Kind() == reflect.Pointer {
		of = of.Elem()
	}
	if of.Kind() != reflect.Struct {
		return
	}
	for field := range of.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get(tag), ","); name != "" && name != "-" {
			s.add("%s%s %s", prefix, name, field.Type.Kind())
			s.addFields(prefix+name+".", tag, field.Type)
		}
	}
}

func TestReleasedConfigKeysAndEventFieldsStay(t *testing.T) {
	t.Parallel()
	s := surface{}
	s.addFields("config ", "toml", reflect.TypeFor[config.Config]())
	s.addFields("event ", "json", reflect.TypeFor[event.Event]())
	s.expectReleased(t, "fields.txt")
}

func TestReleasedGoNamesStay(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	list := exec.Command("go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}")
	list.Args = append(list.Args, publicPackages(t)...)
	list.Dir = testkit.Root()
	out, err := list.Output()
	logCheck(t, err)
	s := surface{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(file) }).Import(path)
		logCheck(t, err)
		for _, name := range pkg.Scope().Names() {
			s.addObject(pkg.Name(), pkg.Scope().Lookup(name))
		}
	}
	s.expectReleased(t, "go.txt")
}

func publicPackages(t *testing.T) (dirs []string) {
	files, err := filepath.Glob(filepath.Join(testkit.Root(), "*", "*.go"))
	logCheck(t, err)
	for _, file := range files {
		if dir := filepath.Base(filepath.Dir(file)); dir != "e2e" {
			dirs = append(dirs, "./"+dir)
		}
	}
	return slices.Compact(dirs)
}

var parameterName = regexp.MustCompile(`([(]|, )\w+ `)

func (s surface) addObject(owner string, o types.Object) {
	if !o.Exported() {
		return
	}
	name := owner + "." + o.Name()
	if _, isType := o.(*types.TypeName); !isType {
		s.add("%s %s", name, parameterName.ReplaceAllString(types.TypeString(o.Type(), (*types.Package).Name), "$1"))
		return
	}
	if s.add("%s", name); types.Comparable(o.Type()) {
		s.add("%s is comparable", name)
	}
	if fields, ok := o.Type().Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			s.addObject(name, field)
		}
	}
	for method := range types.NewMethodSet(types.NewPointer(o.Type())).Methods() {
		s.addObject(name, method.Obj())
	}
}

// addKeys notes a topic or route, with the keys of its JSON.
func (s surface) addKeys(place, payload string) {
	var walk func(path string, value any)
	walk = func(path string, value any) {
		s[strings.TrimSpace(place+" "+path)] = true
		switch value := value.(type) {
		case map[string]any:
			for key, inner := range value {
				walk(path+"."+key, inner)
			}
		case []any:
			for _, inner := range value {
				walk(path, inner)
			}
		}
	}
	var value any
	_ = json.Unmarshal([]byte(payload), &value)
	walk("", value)
}

var incidentUID = regexp.MustCompile(`/incident/[0-9a-f-]{36}$`)

func TestReleasedTopicsRoutesAndMetricsStay(t *testing.T) {
	t.Parallel()
	broker, address, s := testkit.Mosquitto(t), testkit.FreePort(t), surface{}
	sub := broker.Subscribe("#")
	list := testkit.WriteFile(t, "list.csv", "Kennung;Funkrufname;Gruppe;Typ\n67990146;Florian Musterdorf 1/46;Musterdorf;HLF 20\n51201;Musterdorf;Musterdorf;\n")
	hub := startHub(t, broker, t.TempDir(), "")
	cmd := testkit.Command(t, "run", "--input", "-", "--rate", fmt.Sprint(logRateHz), "--fleet", list, "--mqtt", broker.URL, "--listen", address, "--receiver", "wache1",
		"--config", testkit.WriteFile(t, "fmsd.toml", "[mqtt]\nboswatch = true\nhome_assistant = true"))
	stdin, err := cmd.StdinPipe()
	logCheck(t, err)
	testkit.StartCommand(t, cmd)
	sub.WaitLatest("wache1/status", "online")
	traffic := []string{
		"51201 alarm fire", "67990146 text F2 Musterstraße 12", "67990146 3", "67990146 ack", "67990146 talk", "67990146 instruction 6",
		"67990146 4", "67990146 7", "67990146 8", "67990146 1", "67990146 2", "67990146 5",
	}
	for _, description := range traffic {
		_, err = stdin.Write(logAudio(t, description))
		logCheck(t, err)
	}
	sub.WaitLatest("wache1/vehicle/", `"call":"5"`)
	sub.WaitLatest("hub/vehicle/", `"call":"5"`)
	sub.WaitLatest("wache1/incident/", `"status_2"`)
	sub.WaitLatest("hub/incident/", `"status_2"`)

	for _, route := range strings.Fields(`/ /review /setup /healthz /metrics /api/vehicles /api/vehicles?id=67&group=Musterdorf&listed=1
		/api/events /api/events?from=gestern&id=51201&kind=zvei&type=alarm&repeats=1&limit=5&offset=0 /api/events.csv?text=F2
		/api/turnouts /api/turnouts?from=gestern&id=67990146&text=F2 /api/turnouts.csv /api/incidents /api/incidents?heard=1 /api/incidents.csv
		/api/stream?id=51201&kind=zvei&type=alarm&repeats=1`) {
		answer, err := http.Get("http://" + address + route)
		logCheck(t, err)
		var body []byte
		if !strings.Contains(route, "stream") {
			body, _ = io.ReadAll(answer.Body)
		}
		_ = answer.Body.Close()
		if s.addKeys(fmt.Sprint("route ", route, " ", answer.StatusCode), string(body)); strings.Contains(route, ".csv") {
			header, _, _ := strings.Cut(strings.TrimPrefix(string(body), "\uFEFF"), "\r\n")
			for i, column := range strings.Split(header, ";") {
				s.add("route %s column %02d %s", route, i, column)
			}
		}
	}
	metrics := hubGet(t, address, "/metrics") + hubGet(t, hub.address, "/metrics")
	for _, m := range regexp.MustCompile(`(?m)^(fmsd_\w+)(\{.*\})? `).FindAllStringSubmatch(metrics, -1) {
		s.add("metric %s", m[1])
		for _, label := range regexp.MustCompile(`(\w+)="`).FindAllStringSubmatch(m[2], -1) {
			s.add("metric %s %s", m[1], label[1])
		}
	}
	var sent strings.Builder
	for _, m := range sub.Messages("") {
		if !strings.HasSuffix(m.Topic, "/health") || strings.Contains(m.Payload, `"faults":[]`) {
			s.addKeys("topic "+incidentUID.ReplaceAllString(m.Topic, "/incident/UID"), m.Payload)
		}
		if strings.HasPrefix(m.Topic, "fmsd/wache1/") && !strings.Contains(m.Topic, "/vehicle/") {
			fmt.Fprintln(&sent, m.Topic, m.Payload)
		}
	}
	// Whether these show depends on the moment.
	maps.DeleteFunc(s, func(line string, _ bool) bool {
		return *pin && regexp.MustCompile(`/health \..*(last_telegram|receivers\.|acknowledgements)|\.faults\.|rejections|\.late|\.heard_by\.time`).MatchString(line)
	})
	s.expectReleased(t, "running.txt")
	if _, err := os.Stat(released("receiver.txt")); *pin && err != nil {
		logCheck(t, os.WriteFile(released("receiver.txt"), []byte(sent.String()), 0o600))
	}
}

// receiver.txt is what a receiver of the first release published.
func TestAHubTakesAReleasedReceiversEvents(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub, hub, events := broker.Subscribe("fmsd/hub/event/#"), startHub(t, broker, t.TempDir(), ""), 0
	for _, line := range releasedLines(t, "receiver.txt") {
		topic, payload, _ := strings.Cut(line, " ")
		sub.Client.Publish(topic, 1, false, payload).Wait()
		events += strings.Count(topic, "/event/")
	}
	sub.Wait("", max(events, 1))
	hub.waitFor("/api/vehicles", `"name":"Florian Musterdorf 1/46"`, `"status":"2"`)
	if strings.Contains(hub.Stderr(), "dropped") {
		t.Error(hub.Stderr())
	}
}

// Each file is the example of one release, with every key in force.
func TestReleasedConfigsLoad(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"example-fe5ed15.toml", "example-0029e9e.toml"} {
		if _, err := config.Load(released(name)); err != nil {
			t.Error(err)
		}
	}
}
