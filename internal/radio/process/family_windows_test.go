package process

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// The test's own program plays a modem, and the modem's child. That one ignores
// Ctrl-Break, and holds a connection to the test for as long as it lives.
func TestNothingOutlivesThePass(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	args := []string{self, "-test.run=^" + t.Name() + "$"}
	switch os.Getenv("ROLE") {
	case "modem":
		t.Setenv("ROLE", "child")
		t.Fatal(exec.Command(args[0], args[1:]...).Run())
	case "child":
		signal.Notify(make(chan os.Signal, 1), os.Interrupt)
		conn, err := net.Dial("tcp", os.Getenv("TEST_ADDRESS"))
		if err == nil {
			_, err = conn.Read(make([]byte, 1))
		}
		t.Fatal(err)
	}
	testenv.Slow(t)
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	env := append(Environment(os.Environ(), nil), "ROLE=modem", "TEST_ADDRESS="+listener.Addr().String())
	stop := wait.Background(t.Context(), (&Command{Args: args, Env: env, Log: zap.NewNop()}).Keep)
	_ = listener.SetDeadline(time.Now().Add(time.Minute))
	child, err := listener.Accept()
	stop()
	if err != nil {
		t.Fatal(err)
	}
	defer child.Close()
	_ = child.SetDeadline(time.Now().Add(20 * time.Second))
	if _, err := child.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the modem's child is still running")
	}
}
