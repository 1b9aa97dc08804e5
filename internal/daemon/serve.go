package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"
	"time"

	"fmsd/config"
	"fmsd/internal/daemon/check"
	"fmsd/internal/health"
	"fmsd/internal/web"
	"fmsd/internal/web/edit"
)

const listenRetry = 2 * time.Second

// serve starts the pages.
func (d *daemon) serve(start func(func(context.Context)), backups edit.Backups) error {
	addr := d.Config.Web.Listen
	if addr == "" {
		return nil
	}
	server, err := web.New(web.Options{
		Config: d.Config.Web, Receiver: d.Config.Receiver, Demo: d.options.Demo, DataDir: d.settingsDir(), Settings: d.settings, TestEvent: check.TestEvent,
		Station: d.Station, Health: d.Health, Metrics: d.metrics.Handler(), Clips: d.Clips, Backups: backups, Logger: d.Logger,
	})
	if err != nil {
		return err
	}
	d.pages = server
	d.Health.Add(func(r *health.Report) { r.AddFault(health.FaultOutput, server.CertificateFault()) })
	listener, err := net.Listen("tcp", addr)
	switch {
	case err == nil:
	case isService(): // alarms must not wait for a port, or for an address that DHCP has yet to give
		d.Logger.Warn(listenError(addr, err).Error())
	case errors.Is(err, syscall.EADDRINUSE) && addr == config.Default().Web.Listen: // nobody chose it
		d.Logger.Warn("the usual port is taken, so the pages move to a free one; choose one with --listen or web.listen", "taken", addr)
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			return listenError(addr, err)
		}
	default:
		return listenError(addr, err)
	}
	start(func(ctx context.Context) {
		for err != nil {
			d.serving.set(listenError(addr, err))
			select {
			case <-ctx.Done():
				return
			case <-time.After(listenRetry):
			}
			listener, err = net.Listen("tcp", addr)
		}
		d.serving.set(nil)
		url := pageURL(listener.Addr())
		d.Logger.Info("serving the wall display", "url", url)
		if d.options.Serving != nil {
			d.options.Serving(url)
		}
		if err := server.Serve(ctx, listener); err != nil && ctx.Err() == nil {
			d.serving.set(fmt.Errorf("the pages are no longer served: %w: restart fmsd", err))
			d.Logger.Error(d.serving.get().Error())
		}
	})
	return nil
}

func listenError(addr string, err error) error {
	cure := "give --listen or web.listen an address of this machine"
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		cure = "stop the other program, or choose another port with --listen or web.listen"
	case errors.Is(err, syscall.EACCES):
		cure = "choose a port from 1024 up"
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
	}
	return fmt.Errorf("cannot serve the pages on %s: %w: %s", addr, err, cure)
}

func pageURL(addr net.Addr) string {
	host, port, _ := net.SplitHostPort(addr.String())
	if net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	return "http://" + net.JoinHostPort(host, port) + "/"
}
