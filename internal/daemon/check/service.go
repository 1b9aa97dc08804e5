package check

import (
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

const (
	serviceUser      = "fmsd"
	serviceConfigDir = "/etc/fmsd"
)

// Service looks at the packaged service's lists with its eyes: under sudo, this process can read anything.
func (c Checker) Service(configPath string) {
	account, err := user.Lookup(serviceUser)
	if path, _ := filepath.Abs(configPath); err != nil || configPath == "" || filepath.Dir(path) != serviceConfigDir {
		return
	}
	for _, file := range slices.Concat(c.Config.Resolve.Fleet, c.Config.Resolve.Catalogs) {
		file, _ = filepath.Abs(file)
		if hiddenFrom(account, file) {
			c.say(Fix, "lists", "the service cannot read %s: put it into %s, and chmod 644 it", file, serviceConfigDir)
		}
	}
}

func hiddenFrom(account *user.User, file string) bool {
	if slices.ContainsFunc([]string{"/home/", "/root/", "/tmp/"}, func(dir string) bool { return strings.HasPrefix(file, dir) }) {
		return true // the unit's sandbox hides these
	}
	info, err := os.Stat(file)
	if err != nil {
		return false // Lists has said so
	}
	owner, mode := info.Sys().(*syscall.Stat_t), info.Mode()
	switch {
	case strconv.Itoa(int(owner.Uid)) == account.Uid:
		return mode&0o400 == 0
	case strconv.Itoa(int(owner.Gid)) == account.Gid:
		return mode&0o040 == 0
	default:
		return mode&0o004 == 0
	}
}
