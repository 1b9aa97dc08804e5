package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
	"fmsd/internal/settings"
)

// mountCard puts an ext4 file system of its own at dir. written counts all that reaches its device, the journal included.
func mountCard(b *testing.B, dir string) (written func() (bytes float64)) {
	const sectorBytes, sectorsWrittenField = 512, 6
	run := func(args ...string) string {
		out, err := exec.Command(args[0], args[1:]...).CombinedOutput()
		if err != nil {
			b.Fatalf("%v: %v: %s", args, err, out)
		}
		return strings.TrimSpace(string(out))
	}
	image := filepath.Join(b.TempDir(), "card.img")
	run("mkfs.ext4", "-q", "-b", "4096", "-E", "lazy_itable_init=0,lazy_journal_init=0", image, "512M")
	run("mount", "-o", "loop,noatime", image, dir)
	b.Cleanup(func() { run("umount", dir) })
	stat := "/sys/block/" + filepath.Base(run("findmnt", "-no", "SOURCE", dir)) + "/stat"
	return func() float64 {
		run("sync", "-f", dir)
		text, err := os.ReadFile(stat)
		logCheck(b, err)
		sectors, err := strconv.ParseFloat(strings.Fields(string(text))[sectorsWrittenField], 64)
		logCheck(b, err)
		return sectors * sectorBytes
	}
}

// BenchmarkScaleCardWrites counts the bytes that reach the card, in real time, with a broker and a phone.
func BenchmarkScaleCardWrites(b *testing.B) {
	if os.Geteuid() != 0 {
		b.Skip("only root can mount a file system")
	}
	const lasts = 45 * time.Minute
	broker, phone := testkit.Mosquitto(b), newFlakyService(b, takeAll).start()
	// A call has 15 events in six exchanges. A busy day has 200 calls.
	var call [][]string
	for _, status := range []string{"3", "4", "1", "2"} {
		call = append(call, []string{"67990146 " + status, "67990146 " + status, "67990146 ack"})
	}
	call = append([][]string{{"51201 alarm"}, {"67990146 text B2 Zimmerbrand Lindenweg 12"}}, call...)
	const exchangesADay = 200 * 6

	var playing sync.WaitGroup
	var report []func()
	for name, pause := range map[string]time.Duration{"idle": 0, "busy": 24 * time.Hour / exchangesADay, "hurried": 4 * time.Second} {
		s := phoneStation(b, "log.keep = '365d'\n")
		written := mountCard(b, s.path("data"))
		logCheck(b, settings.SetPassword(s.path("data"), editPassword))
		s.name = name
		logIn(b, s.start().url, editPassword).change("/ui/settings", fmt.Sprintf(`{"broker": {"url": %q}, "push": [%s]}`, broker.URL, phone.push("a")))
		time.Sleep(3 * time.Second) // the start's own writes are over
		before, days := written(), lasts.Hours()/24
		if pause == 0 {
			playing.Go(func() { time.Sleep(lasts) })
		} else {
			exchanges := int(lasts/pause) / len(call) * len(call)
			days = float64(exchanges) / exchangesADay
			playing.Go(func() {
				for n := range exchanges {
					s.send(call[n%len(call)]...)
					time.Sleep(pause)
				}
			})
		}
		report = append(report, func() {
			b.ReportMetric((written()-before)/1e6/days, name+"-MB/day")
			b.ReportMetric(float64(len(logHistory(b, s.path("data")))), name+"-events")
		})
	}
	playing.Wait()
	for _, r := range report {
		r()
	}
	b.ReportMetric(float64(len(phone.got())), "to-the-phone")
}
