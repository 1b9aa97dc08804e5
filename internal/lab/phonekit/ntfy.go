package phonekit

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"fmsd/internal/lab/testkit"
)

// NtfyToken may read and write every topic of an Ntfy. Nobody else may.
const NtfyToken = "tk_invented000000000000000000000"

// Ntfy is the real server, on loopback and with no upstream.
type Ntfy struct {
	URL string
	t   testing.TB
}

// NtfyMessage is one as a phone gets it.
type NtfyMessage struct {
	Title, Message, Click string
	Priority              int
	Sequence              string `json:"sequence_id"`
	Attachment            struct{ Name, Type, URL string }
}

// StartNtfy takes further lines of server.yml. Without the program the test is skipped, or fails under CI.
func StartNtfy(t testing.TB, settings string) *Ntfy {
	t.Helper()
	testkit.Need(t, "ntfy")
	program := filepath.Join(testkit.Root(), ".tools", "ntfy")
	if _, err := os.Stat(program); err != nil && os.Getenv("CI") == "" {
		t.Skip("ntfy is missing: scripts/need ntfy installs it")
	}
	hash, err := bcrypt.GenerateFromPassword([]byte("invented"), bcrypt.DefaultCost)
	if err != nil {
		t.Fatal(err)
	}
	address, dir := testkit.FreePort(t), t.TempDir()
	server := exec.Command(program, "serve", "--config", testkit.WriteFile(t, "server.yml", fmt.Sprintf(`
listen-http: %q
base-url: "http://%[1]s"
web-root: disable
auth-file: "%s/auth.db"
# The cache in memory answers 500 to a poll that meets a write.
cache-file: "%[2]s/cache.db"
cache-startup-queries: "pragma journal_mode = WAL; pragma synchronous = off;"
auth-default-access: deny-all
auth-users: ["wache:%s:admin"]
auth-tokens: ["wache:%s"]
%s
`, address, dir, hash, NtfyToken, settings)))
	server.Env = []string{"HOME=" + dir} // an NTFY_ variable could name an upstream
	process := testkit.StartCommand(t, server)
	testkit.Eventually(t, "ntfy to listen", func() bool {
		if process.Exited() {
			t.Fatalf("ntfy ended: %s", process.Stderr())
		}
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return &Ntfy{"http://" + address, t}
}

// Get asks the server as a phone with the token would. The caller closes the body.
func (n *Ntfy) Get(url string) *http.Response {
	n.t.Helper()
	request, _ := http.NewRequest(http.MethodGet, url, http.NoBody)
	request.Header.Set("Authorization", "Bearer "+NtfyToken)
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		n.t.Fatal(err)
	}
	if answer.StatusCode != http.StatusOK {
		n.t.Fatalf("ntfy answers a phone with %s", answer.Status)
	}
	return answer
}

// Messages returns all of a topic.
func (n *Ntfy) Messages(topic string) (all []NtfyMessage) {
	n.t.Helper()
	answer := n.Get(n.URL + "/" + topic + "/json?poll=1")
	defer answer.Body.Close()
	for lines := json.NewDecoder(answer.Body); lines.More(); {
		var m NtfyMessage
		if err := lines.Decode(&m); err != nil {
			n.t.Fatal(err)
		}
		all = append(all, m)
	}
	return all
}
