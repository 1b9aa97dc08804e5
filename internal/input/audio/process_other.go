//go:build !linux

package audio

import "os"

func executable() (string, error) { return os.Executable() }

func enlargePipe(*os.File) {}

func nameProcess() {}
