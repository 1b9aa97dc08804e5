package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"fmsd/internal/backup"
	"fmsd/internal/disk"
	"fmsd/internal/settings"
	"fmsd/internal/store"
)

func init() { register(newBackupCommand) }

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the log, the reports, the settings and the config to one file",
		Long: `Write the log, the reports, the settings and the config to one file, also while the daemon runs.

Passwords and tokens go in only under a passphrase: that of --passphrase-file, or else that of the nightly copy.`,
		Example: "  sudo fmsd backup /mnt/fmsd/wache.tar.gz\n  fmsd backup --data-dir daten --announcements --passphrase-file satz.txt wache.tar.gz",
		Args:    cobra.ExactArgs(1),
	}
	addFlags(cmd, "data-dir")
	announcements := cmd.Flags().Bool("announcements", false, "add the announcements (default: as the nightly copy does)")
	passphraseFile := addPassphraseFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		base, dir, err := loadDataBase(cmd)
		if err != nil {
			return err
		}
		log, err := store.OpenReadOnly(dir)
		if err != nil {
			return err
		}
		defer log.Close()
		stored, unread := settings.Read(dir)
		if unread != nil && stored.Format == 0 {
			return unread
		} else if unread != nil {
			newLogger(cmd).Warn(unread.Error())
		}
		cfg, _ := base.With(stored.Settings) // what is not in force is backed up all the same
		if cmd.Flags().Changed("announcements") {
			cfg.Backup.Announcements = *announcements
		}
		if path := passphraseFile(); path != "" {
			cfg.Backup.PassphraseFile = path
		}
		contents := backup.Contents{Log: log, Settings: stored, DataDir: dir, ConfigFile: configFile(cmd), Announcements: cfg.Backup.Announcements}
		if contents.Passphrase, err = backup.Passphrase(cfg.Backup); err != nil {
			return err
		}
		if err := backup.Save(cmd.Context(), contents, args[0]); err != nil {
			return fmt.Errorf("no backup was written: %w", err)
		}
		if contents.Passphrase == "" {
			fmt.Fprintln(os.Stderr, "It holds no passwords or tokens, nor a config file that has one, a command or a webhook: give --passphrase-file to add them.")
		}
		if disk.Same(args[0], dir) {
			fmt.Fprintln(os.Stderr, "It is on the same disk as the log: copy it to another.")
		}
		return nil
	}
	return cmd
}

// addPassphraseFlag returns a function that gives the file's path, or "".
func addPassphraseFlag(cmd *cobra.Command) func() string {
	path := cmd.Flags().String("passphrase-file", "", "read the passphrase of the secrets from this `FILE`, or from standard input with -")
	return func() string {
		if *path == "-" {
			return "/dev/stdin"
		}
		return *path
	}
}

func configFile(cmd *cobra.Command) string {
	path, _ := cmd.Flags().GetString("config")
	return path
}

// loadDataBase is loadBase with the data directory. A packaged service's config and directory each imply the other.
func loadDataBase(cmd *cobra.Command) (base settings.Base, dir string, err error) {
	if base, err = loadBase(cmd); err != nil {
		return base, "", err
	}
	dir, _ = settingsDir(cmd, base.Config)
	if dir == "" {
		return base, "", usagef("there is no home directory to look in: give --data-dir")
	}
	for _, packaged := range []service{receiverService, hubService} {
		if _, missing := os.Stat(packaged.config); dir == packaged.dataDir && configFile(cmd) == "" && missing == nil {
			if err := cmd.Flags().Set("config", packaged.config); err != nil {
				return base, "", err
			}
			return loadDataBase(cmd)
		}
	}
	return base, dir, nil
}
