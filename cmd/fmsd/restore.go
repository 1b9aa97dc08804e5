package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/config"
	"fmsd/internal/backup"
	"fmsd/internal/credential"
	"fmsd/internal/daemon"
	"fmsd/internal/problem"
	"fmsd/internal/store"
	"fmsd/internal/web/guard"
)

func init() { register(newRestoreCommand) }

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Put a backup in place of the log and the settings",
		Long: `Put a backup in place of the log and the settings. The packaged service is stopped for that, and started again.
Any other daemon must be stopped first.

The whole file is checked before anything is replaced, and what was there is kept in the data directory.
Its alarms are not sent again.

A config can name programs to run, so the backup's is installed only with --with-config, or if you agree at the terminal.
Without FILE, --with-config installs the one that an earlier restore has brought, such as one in the browser.`,
		Example: "  sudo fmsd restore /mnt/fmsd/wache.tar.gz\n  sudo fmsd restore --passphrase-file satz.txt --with-config wache.tar.gz\n  sudo fmsd restore --with-config",
		Args:    cobra.MaximumNArgs(1),
	}
	addFlags(cmd, "data-dir")
	r := &restoration{cmd: cmd, passphraseFile: addPassphraseFlag(cmd)}
	cmd.Flags().BoolVar(&r.key.WithoutSecrets, "without-secrets", false, "leave out the passwords and tokens, for want of the passphrase")
	cmd.Flags().BoolVar(&r.withConfig, "with-config", false, "also replace the config file, and the lists and secrets that it names")
	cmd.MarkFlagsMutuallyExclusive("passphrase-file", "without-secrets")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		r.dialogue = newDialogue(cmd.Context())
		err := r.run(args)
		if errors.Is(err, fs.ErrPermission) && os.Geteuid() != 0 {
			return fmt.Errorf("%w: run it with sudo", err)
		}
		return err
	}
	return cmd
}

// A restoration is one run of "fmsd restore".
type restoration struct {
	dialogue
	cmd            *cobra.Command
	key            backup.Key
	passphraseFile func() string
	withConfig     bool

	dir, configFile string
	packaged        bool
	unit            string // of the packaged service, if that is running on dir
}

func (r *restoration) run(files []string) error {
	if len(files) == 0 && !r.withConfig {
		return usagef("name the backup's FILE")
	}
	if err := r.locate(); err != nil {
		return err
	}
	if len(files) > 0 {
		if err := r.restoreData(files[0]); err != nil {
			return err
		}
	}
	waits := backup.ConfigWaits(r.dir, r.configFile)
	switch {
	case r.withConfig && (len(files) == 0 || r.hasConfig()), waits && r.asks && r.configFile != "":
		return r.restoreConfig()
	case waits:
		r.tellOfConfig()
	}
	return nil
}

func (r *restoration) hasConfig() bool {
	found, _ := fs.Glob(os.DirFS(r.dir), backup.ConfigDir+"/*.toml")
	return len(found) > 0
}

func (r *restoration) locate() (err error) {
	_, r.dir, err = loadDataBase(r.cmd)
	r.configFile = configFile(r.cmd)
	if err != nil && r.withConfig && r.configFile != "" { // the config is missing or damaged, and about to be replaced
		given, _ := r.cmd.Flags().GetString("data-dir")
		r.dir, _ = settingsDir(r.cmd, config.Config{DataDir: given})
	}
	if r.dir == "" {
		return err
	}
	if r.withConfig && r.configFile == "" {
		return usagef("--with-config needs --config, to say which file the daemon reads")
	}
	for _, packaged := range []service{receiverService, hubService} {
		if filepath.Clean(r.dir) != packaged.dataDir {
			continue
		}
		r.packaged = true
		// One that fails at each start is "activating".
		state, _ := exec.CommandContext(r.ctx, "systemctl", "is-active", packaged.unit).Output()
		if strings.HasPrefix(string(state), "activ") {
			r.unit = packaged.unit
		}
	}
	return nil
}

func (r *restoration) restoreData(file string) (err error) {
	if path := r.passphraseFile(); path != "" {
		if r.key.Passphrase, err = credential.Secret(path); err != nil {
			return err
		}
	}
	found, err := r.stage(file)
	for errors.Is(err, backup.ErrPassphrase) && r.asks && r.passphraseFile() == "" {
		prompt := r.words("Passphrase der Sicherung (leer: ohne Passwörter einspielen): ", "The backup's passphrase (empty restores it without passwords): ")
		if r.key.Passphrase, err = r.read(prompt, true); err == nil {
			r.key.WithoutSecrets = r.key.Passphrase == ""
			found, err = r.stage(file)
		}
	}
	if errors.Is(err, backup.ErrPassphrase) {
		err = fmt.Errorf("%w: give --passphrase-file or --without-secrets", err)
	}
	if err != nil {
		return fmt.Errorf("nothing was restored from %s: %w", file, err)
	}
	var kept string
	if err = r.systemctl("stop"); err == nil {
		kept, err = backup.Finish(r.dir)
	}
	started := r.systemctl("start")
	if err != nil {
		return fmt.Errorf("the backup is unpacked, and the daemon's next start will put it in place: %w", err)
	}
	r.say("%d Meldungen und die Einstellungen sind in %s eingespielt.", "Restored %d events and the settings to %s.", found.Events, r.dir)
	if isEmpty := kept == "" || os.Remove(kept) == nil; !isEmpty {
		r.say("Was dort lag, ist jetzt in %s.", "What was there is in %s.", kept)
	}
	if !found.Secrets {
		r.say(`Passwörter und Schlüssel waren nicht dabei. Auf einer neuen Karte: "fmsd setup" aufrufen und sie in den Einstellungen eintragen.`,
			`No passwords or tokens came with it. On a new card, run "fmsd setup" and enter them in the settings.`)
	}
	if !found.Secrets && !r.hasConfig() {
		r.say("Auch eine Konfigurationsdatei war nicht dabei. Eine mit Passwort, Befehl oder Webhook kommt nur mit der Passphrase zurück.",
			"No config file came with it either. One with a password, a command or a webhook comes back only with the passphrase.")
	}
	return started
}

// stage lets the service listen on, so that a bad file costs no alarm.
func (r *restoration) stage(path string) (backup.Found, error) {
	archive, err := os.Open(path)
	if err != nil {
		return backup.Found{}, err
	}
	defer archive.Close()
	if r.unit == "" {
		lock, err := store.LockDir(r.dir)
		if err != nil {
			return backup.Found{}, err
		}
		defer lock.Close()
	}
	return backup.Stage(r.dir, archive, r.key)
}

func (r *restoration) tellOfConfig() {
	command := "sudo fmsd restore --with-config"
	if r.dir != receiverService.dataDir {
		command = fmt.Sprintf("fmsd restore --with-config --data-dir %s --config %s", r.dir, cmp.Or(r.configFile, "FILE"))
	}
	r.say("Die Konfiguration aus der Sicherung liegt in %s und gilt noch nicht. Dafür: %s",
		"The backup's config is in %s, and not yet in force. To install it: %s", filepath.Join(r.dir, backup.ConfigDir), command)
}

func (r *restoration) restoreConfig() error {
	installation, err := backup.PrepareInstallation(r.dir, r.configFile, daemon.CheckStart)
	if err != nil {
		return r.translate(err)
	}
	for _, program := range installation.Programs {
		r.say("Die Konfiguration aus der Sicherung startet dieses Programm: %s", "The backup's config runs this program: %s", program)
	}
	if !r.withConfig {
		agreed, err := r.confirm("Ist die Sicherung Ihre eigene, und soll ihre Konfiguration "+r.configFile+" ersetzen?",
			"Is the backup your own, and should its config replace "+r.configFile+"?", false)
		if err != nil || !agreed {
			r.tellOfConfig()
			return nil //nolint:nilerr // Ctrl-C is a no, and the data is restored
		}
	}
	if err := installation.Install(); err != nil {
		return err
	}
	r.say("Die Konfiguration aus der Sicherung steht jetzt in %s.", "The backup's config is installed as %s.", r.configFile)
	return r.translate(cmp.Or(r.updateKiosk(), r.systemctl("restart")))
}

// updateKiosk follows a config that has another port or token.
func (r *restoration) updateKiosk() error {
	s := &setup{dialogue: r.dialogue, cmd: r.cmd, root: "/"}
	s.asks = false
	if !r.packaged || s.askKiosk() != nil || !s.kiosk.wanted {
		return nil //nolint:nilerr // there is no kiosk
	}
	base, err := loadBase(r.cmd)
	if err != nil {
		return err
	}
	web := withNetwork(r.cmd, base, r.dir).Config.Web
	token, err := guard.Token(web)
	if err != nil {
		return err
	}
	return s.installKiosk(web.Listen, token)
}

// systemctl outlasts Ctrl-C, which must not leave the service stopped.
func (r *restoration) systemctl(action string) error {
	if r.unit == "" {
		return nil
	}
	if out, err := exec.CommandContext(context.WithoutCancel(r.ctx), "systemctl", action, r.unit).CombinedOutput(); err != nil {
		return problem.Newf("systemctl %[1]s %[2]s ist fehlgeschlagen (%[3]s). Den Grund nennt: journalctl -u %[2]s",
			`systemctl %[1]s %[2]s has failed (%[3]s): "journalctl -u %[2]s" says why`, action, r.unit, cmp.Or(strings.Join(strings.Fields(string(out)), " "), err.Error()))
	}
	return nil
}
