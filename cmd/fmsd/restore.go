package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"fmsd/internal/backup"
	"fmsd/internal/credential"
	"fmsd/internal/store"
)

func init() { register(newRestoreCommand) }

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Put a backup in place of the log and the settings",
		Long: `Put a backup in place of the log and the settings. Stop the daemon first.

The whole file is checked before anything is replaced, and what was there is kept in the data directory.
Its alarms are not sent again.`,
		Example: "  sudo systemctl stop fmsd\n  sudo fmsd restore --passphrase-file satz.txt wache.tar.gz\n  sudo systemctl start fmsd",
		Args:    cobra.ExactArgs(1),
	}
	addFlags(cmd, "data-dir")
	var key backup.Key
	passphraseFile := addPassphraseFlag(cmd)
	cmd.Flags().BoolVar(&key.WithoutSecrets, "without-secrets", false, "leave out the passwords and tokens, for want of the passphrase")
	cmd.MarkFlagsMutuallyExclusive("passphrase-file", "without-secrets")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		_, dir, err := loadDataBase(cmd)
		if path := passphraseFile(); path != "" && err == nil {
			key.Passphrase, err = credential.Secret(path)
		}
		if err != nil {
			return err
		}
		found, err := stageBackup(args[0], dir, key)
		if errors.Is(err, backup.ErrPassphrase) {
			err = fmt.Errorf("%w: give --passphrase-file or --without-secrets", err)
		}
		if err != nil {
			return fmt.Errorf("nothing was restored from %s: %w", args[0], err)
		}
		kept, err := backup.Finish(dir)
		if err != nil {
			return fmt.Errorf("the backup is unpacked, and the daemon's next start will put it in place: %w", err)
		}
		fmt.Printf("Restored %d events and the settings to %s.\n", found.Events, dir)
		if isEmpty := os.Remove(kept) == nil; !isEmpty {
			fmt.Printf("What was there is in %s.\n", kept)
		}
		if !found.Secrets {
			fmt.Println(`No passwords or tokens came with it. On a new card, run "fmsd setup" and enter them in the settings.`)
		}
		if found.Config {
			fmt.Printf("Its config is in %s. Copy it to where the daemon reads it, such as /etc/fmsd.\n", filepath.Join(dir, backup.ConfigDir))
		}
		return nil
	}
	return cmd
}

func stageBackup(path, dir string, key backup.Key) (backup.Found, error) {
	archive, err := os.Open(path)
	if err != nil {
		return backup.Found{}, err
	}
	defer archive.Close()
	lock, err := store.LockDir(dir)
	if err != nil {
		return backup.Found{}, err
	}
	defer lock.Close()
	return backup.Stage(dir, archive, key)
}
