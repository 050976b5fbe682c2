// Package machine tests the Debian package on a booted machine: Debian in QEMU, with the real systemd and no network.
//
// Its tests skip unless systemd/test-machine runs them, which first builds the image and the packages. Each test has a
// fresh disk, and three wires to the guest: the console, which carries the journal; a root shell; and the serial port
// on which the test plays a TNC. A dongle and the public servers are played inside the guest, by the program standin.
package machine
