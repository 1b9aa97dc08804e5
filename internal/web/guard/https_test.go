package guard

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
)

func TestABadRenewalAndAnExpiredCertificateAreFaults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		public, private, _ := ed25519.GenerateKey(nil)
		template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour)}
		cert, _ := x509.CreateCertificate(nil, template, template, public, private)
		key, _ := x509.MarshalPKCS8PrivateKey(private)
		both := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})) + string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
		path := testkit.WriteFile(t, "both.pem", both)
		h, err := NewHTTPS(config.Web{CertFile: path, KeyFile: path})
		if err != nil {
			t.Fatal(err)
		}
		for _, step := range []struct {
			file  string
			after time.Duration
			want  string
		}{{both, 0, "<nil>"}, {both[:100], renewalLook, "would not start again"}, {both, renewalLook, "<nil>"}, {both, time.Hour, "has expired"}} {
			if err := os.WriteFile(path, []byte(step.file), 0o600); err != nil {
				t.Fatal(err)
			}
			time.Sleep(step.after)
			if got := fmt.Sprint(h.Fault()); !strings.Contains(got, step.want) {
				t.Errorf("got %s, want %s", got, step.want)
			}
		}
	})
}
