package tnc_test

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/tnc"
)

// printer is a Handler that prints what it is told.
type printer struct{}

func (printer) Frame(f kiss.Frame, _ time.Time) { fmt.Printf("port %d: %s\n", f.Port, f.Data) }
func (printer) Damaged(err error)               { fmt.Println("damaged:", err) }
func (printer) Connected()                      { fmt.Println("connected") }
func (printer) Disconnected(err error)          { fmt.Println("disconnected:", err) }

// A Stream stands in for a modem here. For Direwolf, the link would be
// tnc.TCP{Address: "localhost:8001"}, and Run would last until its context ends.
func Example() {
	link := tnc.NewStream(strings.NewReader("\xC0\x00hello\xC0\x10world\xC0"))
	tnc.Source{Link: link}.Run(context.Background(), printer{})
	// Output:
	// connected
	// port 0: hello
	// port 1: world
	// disconnected: the input has ended
}
