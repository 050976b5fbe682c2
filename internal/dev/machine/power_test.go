package machine

import (
	"context"
	"flag"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
)

var cuts = flag.Int("cuts", 20, "how many times to cut the power")

func TestPowerCutsLoseNoFrameThatWasLoggedAsHeard(t *testing.T) {
	m := newMachine(t)
	m.setUp(newPackage)
	m.shutDown()

	var heard []frame
	for cut := 1; cut <= *cuts; cut++ {
		// Every third boot builds a backlog, so that the next is cut while it works one off.
		if cut%3 == 1 {
			m.boot(quickly, withTimeServer, withoutReceiver)
		} else {
			m.boot(quickly, withTimeServer)
			m.await("Started .*frame receiver")
		}
		// Frames from a boot whose clock was never set would wait for a person.
		m.await(clockSetLine)
		m.await(connectedLine)
		m.cutPowerUnderTraffic(cut%2 == 0)
		m.expectNothingTransmitted()
		heard = append(heard, m.loggedAsHeard()...)
		t.Logf("cut %d: %d frames sent so far, %d logged as heard", cut, len(m.tnc.sent), len(heard))
	}

	m.boot(withTimeServer)
	m.await("Started .*frame receiver")
	m.await(connectedLine)
	received := m.awaitDelivery(heard...)
	m.expect("find /var/lib/sidsd -name '*damaged*'", "")
	t.Logf("%d cuts: all %d frames that were logged as heard are delivered, and %d more of the %d sent",
		*cuts, len(heard), len(received)-len(heard), len(m.tnc.sent))
}

// cutPowerUnderTraffic cuts as soon as a "heard" line arrives, when a frame that is not yet safe would be lost, or else
// a little later, at any point of a commit or a delivery.
func (m *machine) cutPowerUnderTraffic(later bool) {
	m.Helper()
	stop := wait.Background(m.Context(), func(ctx context.Context) {
		wait.Every(ctx, 50*time.Millisecond, func() {
			_, _ = m.tnc.send() // The cut breaks the wire.
		})
	})
	defer stop()
	defer m.cutPower()
	m.awaitCount(heardLine, 20+rand.IntN(60))
	if later {
		time.Sleep(rand.N(300 * time.Millisecond))
	}
}
