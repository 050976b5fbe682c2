package ax25

import "testing"

func TestMonitor(t *testing.T) {
	frame := Frame{
		Source: Address{Call: "N0CALL", SSID: 7}, Destination: Address{Call: "CQ"}, Info: []byte("hi\x1b\xff"),
		Path: []Address{{Call: "A", Used: true}, {Call: "RS0ISS", Used: true}, {Call: "WIDE2", SSID: 1}},
	}
	for control, kind := range map[byte]string{0x03: "", 0x13: "", 0x3F: " <SABM>", 0xA4: " <I S2 R5>", 0x49: " <REJ R2>", 0x07: " <control 0x07>"} {
		frame.Control = control
		if got, want := frame.Monitor(), "N0CALL-7>CQ,A,RS0ISS*,WIDE2-1"+kind+":hi<0x1b><0xff>"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
