// Package systemd tells systemd how a daemon is doing. Outside a unit of
// Type=notify it does nothing.
package systemd

import (
	"context"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// firstStatus gives connections time to open, so the line does not begin by calling them down.
	firstStatus    = 2 * time.Second
	statusInterval = 30 * time.Second
)

// A Notifier speaks for one daemon.
type Notifier struct {
	log     *zap.Logger
	stalled func() error
	status  func() string
	send    func(state string) error // nil when nobody listens
}

// New returns a notifier for the socket that NOTIFY_SOCKET names. The watchdog
// is fed only while stalled returns nil. The function status gives the line that
// "systemctl status" shows; it is called twice a minute, and may be slow.
func New(log *zap.Logger, stalled func() error, status func() string) *Notifier {
	n := &Notifier{log: log, stalled: stalled, status: status}
	if socket := os.Getenv("NOTIFY_SOCKET"); socket != "" {
		n.send = func(state string) error { return notify(socket, state) }
	}
	return n
}

// notify is the library's SdNotify with a time limit. A socket that is not read
// fills up, and that must not hold up a reload or a shutdown.
func notify(socket, state string) error {
	conn, err := net.Dial("unixgram", socket)
	if err != nil {
		return err
	}
	defer conn.Close()
	_ = conn.SetWriteDeadline(time.Now().Add(time.Second))
	_, err = io.WriteString(conn, state)
	return err
}

// Run says that the daemon is ready, reports on it until ctx ends, and then
// says that it is stopping.
func (n *Notifier) Run(ctx context.Context) {
	if n.send == nil {
		return
	}
	if err := n.send(daemon.SdNotifyReady); err != nil {
		n.log.Warn("cannot tell systemd that sidsd has started: " + err.Error() + "; check NOTIFY_SOCKET")
	}
	var reporters sync.WaitGroup
	defer reporters.Wait()
	reporters.Go(func() { n.feedWatchdog(ctx) })
	reporters.Go(func() { n.showStatus(ctx) })
	<-ctx.Done()
	n.tell(daemon.SdNotifyStopping)
}

// Reload calls reload, with the unit shown as reloading meanwhile.
func (n *Notifier) Reload(reload func()) {
	n.tell(daemon.SdNotifyReloading + "\n" + daemon.SdNotifyMonotonicUsec())
	reload()
	n.tell(daemon.SdNotifyReady)
}

// tell drops errors: Run has logged a socket that does not work, and systemd
// itself reports the silence of one that breaks later.
func (n *Notifier) tell(state string) {
	if n.send != nil {
		_ = n.send(state)
	}
}

func (n *Notifier) feedWatchdog(ctx context.Context) {
	limit, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		n.log.Warn("systemd's watchdog is not fed: " + err.Error())
	}
	if limit <= 0 {
		return
	}
	throttle := logging.NewThrottle(n.log)
	defer throttle.Close()
	for wasStalled := false; wait.For(ctx, limit/4) == nil; {
		err := n.stalled()
		if err != nil {
			throttle.State("stalled", zap.ErrorLevel, "%v; systemd will restart sidsd if this lasts", err)
		} else {
			n.tell(daemon.SdNotifyWatchdog)
			if wasStalled {
				throttle.State("moving", zap.InfoLevel, "no longer stuck")
			}
		}
		wasStalled = err != nil
	}
}

func (n *Notifier) showStatus(ctx context.Context) {
	for pause := firstStatus; wait.For(ctx, pause) == nil; pause = statusInterval {
		// The line may quote a server, and a line break would begin a new command to systemd.
		if line := escape.Printable(n.status(), 300); ctx.Err() == nil {
			n.tell("STATUS=" + line)
		}
	}
}
