//go:build !cgo

package kernel

func vectorSets() []Set { return nil }
