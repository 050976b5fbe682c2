package ax25

import (
	"fmt"
	"strings"
)

// Route is the addresses in monitor notation, such as "DL0TST>CQ,RS0ISS*,WIDE2-1".
// The star marks the last digipeater that has repeated the frame.
func (f Frame) Route() string {
	route := f.Source.String() + ">" + f.Destination.String()
	for i, hop := range f.Path {
		route += "," + hop.String()
		if hop.Used && (i+1 == len(f.Path) || !f.Path[i+1].Used) {
			route += "*"
		}
	}
	return route
}

// Monitor is the whole frame on one printable line: its route, its type unless
// it is UI, and its text, with other bytes written like <0x0d>.
func (f Frame) Monitor() string {
	var line strings.Builder
	line.WriteString(f.Route())
	if f.BadPath {
		line.WriteString(" <bad path>")
	} else if !isUI(f.Control) {
		fmt.Fprintf(&line, " <%s>", describeControl(f.Control))
	}
	line.WriteByte(':')
	for _, b := range f.Info {
		if b >= ' ' && b <= '~' {
			line.WriteByte(b)
		} else {
			fmt.Fprintf(&line, "<0x%02x>", b)
		}
	}
	return line.String()
}

var unnumbered = map[byte]string{
	0x6F: "SABME", 0x2F: "SABM", 0x43: "DISC", 0x0F: "DM", 0x63: "UA", 0x87: "FRMR", 0xAF: "XID", 0xE3: "TEST",
}

func describeControl(control byte) string {
	received, sent := control>>5, control>>1&7
	switch name, known := unnumbered[control&^pollBit]; {
	case control&1 == 0:
		return fmt.Sprintf("I S%d R%d", sent, received)
	case control&3 == 1:
		return fmt.Sprintf("%s R%d", [...]string{"RR", "RNR", "REJ", "SREJ"}[control>>2&3], received)
	case known:
		return name
	}
	return fmt.Sprintf("control 0x%02x", control)
}
