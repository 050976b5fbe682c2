package web

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/neterror"
)

const retryListen = 2 * time.Second

// Serve answers on address until ctx ends. Frames matter more than the page, so
// an address that cannot be had is logged once and tried again.
func Serve(ctx context.Context, address string, station Station, log *zap.Logger) {
	for complained := false; ; {
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
		if err == nil {
			complained = false
			err = serve(ctx, listener, newStationSite(station, false, log), log)
		}
		if ctx.Err() != nil {
			return
		}
		if !complained {
			complained = true
			log.Warn(fmt.Sprintf("no status page for now: %v; %s. Frames are forwarded all the same",
				neterror.Plain(err), remedy(err)))
		}
		select {
		case <-time.After(retryListen):
		case <-ctx.Done():
			return
		}
	}
}

// ServeSimulated answers on listener until ctx ends, with a page that says that
// nothing on it was really heard.
func ServeSimulated(ctx context.Context, listener net.Listener, station Station) error {
	return serve(ctx, listener, newStationSite(station, true, zap.NewNop()), zap.NewNop())
}

// URL returns where a browser on this computer finds a listener.
func URL(listener net.Listener) string {
	if address, ok := listener.Addr().(*net.TCPAddr); ok && address.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d/", address.Port)
	}
	return "http://" + listener.Addr().String() + "/"
}

func remedy(err error) string {
	if errors.Is(err, fs.ErrPermission) {
		return "set http.listen to a port above 1023"
	}
	return "stop the program that has that port, or set http.listen to a free port of this computer"
}

func serve(ctx context.Context, listener net.Listener, s *stationSite, log *zap.Logger) error {
	s.station.Logins().ServedOn(listener.Addr().String())
	defer s.station.Logins().ServedOn("")
	log.Info("the status page is at " + URL(listener))
	address, ok := listener.Addr().(*net.TCPAddr)
	errorLog, _ := zap.NewStdLogAt(log, zap.DebugLevel) // It fails only for an unknown level.
	server := &http.Server{
		Handler: s.handler(ok && address.IP.IsLoopback()), ErrorLog: errorLog,
		ReadTimeout: 10 * time.Second, WriteTimeout: time.Minute, IdleTimeout: time.Minute, MaxHeaderBytes: 32 << 10,
	}
	defer server.Close()
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
