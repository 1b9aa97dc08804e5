package settings

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
)

// minPassphraseLength is longer than a password's, since whoever finds the stick can guess at leisure.
const minPassphraseLength = 12

var (
	// VersionFiles are the names in a data directory that hold the settings.
	VersionFiles = []string{FileName, copyName, undoDir, redoDir}
	// AccessFiles are those that "fmsd setup" writes. They are secrets.
	AccessFiles = []string{passwordFile, networkFile}
)

// BackupToStick is the one folder that the browser can choose.
type BackupToStick bool

func (BackupToStick) apply(c *config.Config) error {
	c.Backup.Dir = config.StickDir
	return nil
}

func (b *BackupToStick) show(c config.Config) { *b = c.Backup.Dir != "" }

// BackupPassphrase protects the secrets in a backup.
type BackupPassphrase struct{ Hidden }

func (p BackupPassphrase) check() error {
	if err := p.checkSecret(); err != nil {
		return err
	}
	if err := CheckPassphrase(p.Secret); err != nil {
		return form.At("secret", err)
	}
	return nil
}

func (p BackupPassphrase) apply(c *config.Config) error {
	c.Backup.Passphrase = p.Secret
	return nil
}

// CheckPassphrase says why one will not do for a new backup.
func CheckPassphrase(passphrase string) error {
	if utf8.RuneCountInString(passphrase) < minPassphraseLength {
		return problem.Newf("Die Passphrase braucht mindestens %d Zeichen, zum Beispiel vier Wörter.", "the passphrase needs at least %d characters, such as four words", minPassphraseLength)
	}
	return nil
}

// Version returns the settings in force, with their secrets.
func (s *Store) Version() Version {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.version
}

// PrepareRestored writes settings from a backup into stage, and fits the AccessFiles there to the data directory dir.
// Secrets that the backup lacks are taken from dir. So is what "fmsd setup" has chosen there, but for the screens' token.
func (v Version) PrepareRestored(dir, stage string) error {
	if v.Format > format {
		return problem.New("Diese Sicherung stammt von einem neueren fmsd. Bitte erst dieses installieren.", "this backup is from a newer fmsd: install that first")
	}
	present, _ := Read(dir) // damaged ones are why people restore
	v.keepSecrets(present.Settings)
	if err := WriteFile(stage, FileName, Version{Revision: present.Revision + 1, Settings: v.Settings}.Encode(), 0o640); err != nil {
		return err
	}
	if password := ReadPassword(dir); password != "" {
		if err := WriteFile(stage, passwordFile, []byte(password+"\n"), 0o600); err != nil {
			return err
		}
	}
	network, _ := ReadNetwork(dir)
	restored, err := ReadNetwork(stage)
	if network.Listen == "" {
		network = restored
		if err == nil && network.Listen == "" {
			return nil
		}
	}
	if network.Token != "" && restored.Token != "" && !slices.Contains([]string{network.Token, network.CardToken}, restored.Token) {
		network.Token, network.CardToken = restored.Token, cmp.Or(network.CardToken, network.Token)
	}
	return network.Write(stage)
}
