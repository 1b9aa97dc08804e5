// Package credential reads passwords and certificates from files, and explains why a certificate was refused.
package credential

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

const maxFileBytes = 1 << 20 // a whole system's CA bundle has a quarter of this

func read(path string) ([]byte, error) {
	f, err := os.Open(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s does not exist; check the path", path)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%s may not be read by this user; change its group or pass it by LoadCredential", path)
	case err != nil:
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than 1 MiB; check the path", path)
	}
	return data, err
}

// Secret returns the one line of a file, without the byte order mark and line end that editors add.
func Secret(path string) (string, error) {
	data, err := read(path)
	if err != nil {
		return "", err
	}
	secret := strings.TrimRight(strings.TrimPrefix(string(data), "\uFEFF"), "\r\n")
	if secret == "" || strings.ContainsAny(secret, "\r\n\x00") {
		return "", fmt.Errorf("%s must hold one line of UTF-8, the secret alone", path)
	}
	return secret, nil
}

// Roots returns the certificates of a PEM file. For an empty path it returns nil, which stands for the system's.
func Roots(path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	data, err := read(path)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(data) {
		return nil, fmt.Errorf("%s holds no certificate; it must be PEM, starting with BEGIN CERTIFICATE", path)
	}
	return pool, nil
}

// KeyPair returns a certificate with its key.
func KeyPair(certPath, keyPath string) (tls.Certificate, error) {
	cert, err := read(certPath)
	if err != nil {
		return tls.Certificate{}, err
	}
	key, err := read(keyPath)
	if err != nil {
		return tls.Certificate{}, err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return pair, fmt.Errorf("%w; give a PEM certificate and its key, without a passphrase", err)
	}
	return pair, nil
}

// Explain words a failed check of a server's certificate, the same way each time. It returns "" for other errors.
// caKey is the config key that names the trusted certificates.
func Explain(err error, caKey string) string {
	if name, ok := errors.AsType[x509.HostnameError](err); ok {
		return fmt.Sprintf("its certificate is not made out to %s; use a name that it lists under subjectAltName", name.Host)
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		return "its certificate has expired or is not valid yet; renew it, or check this machine's clock"
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Sprintf("its certificate is not signed by a trusted authority; set %s to the CA that signed it", caKey)
	}
	return ""
}
