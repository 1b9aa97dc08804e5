// Command fmsd decodes FMS and ZVEI from a BOS receiver's audio.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// version is set by the linker in packages.
var version = ""

// altMain, if set, may take over the whole command line, as it does when the
// binary is started under another program's name.
var altMain func(ctx context.Context, args []string) (exitCode int, handled bool)

func main() {
	tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if altMain != nil {
		if code, handled := altMain(ctx, os.Args); handled {
			os.Exit(code)
		}
	}
	os.Exit(execute(ctx, os.Args[1:]))
}
