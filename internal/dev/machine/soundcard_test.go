package machine

import (
	"fmt"
	"strconv"
	"testing"
	"time"
)

// The card is the kernel's loopback under the name of a common USB one. What is played on its device 1 is recorded
// on its device 0. To a program that records, taking it from its driver looks like a pulled plug.
const unplugCard = "echo snd_aloop.0 >/sys/bus/platform/drivers/snd_aloop/unbind; rmmod snd_aloop"

func plugCard(number int) string {
	return "modprobe snd_aloop id=Device index=" + strconv.Itoa(number) + "; udevadm settle"
}

func TestASoundCardIsFoundAgainUnderAnotherNumber(t *testing.T) {
	m := newMachineAt(t, Overhead)
	m.wasSent = func(record) bool { return true } // The frames are gen_packets'.
	m.run(plugCard(1))
	m.asUser("echo y | sudo apt install direwolf alsa-utils ./sidsd_*.deb")
	m.asUser("sudo arecord -l | grep 'card 1: Device '")
	m.asUser(`printf "ADEVICE plughw:CARD=Device,DEV=0 null\nARATE 48000\nMODEM 9600\n" | sudo tee /etc/direwolf.conf`)
	m.asUser("sudo systemctl enable --now direwolf")
	m.startStation("--tcp 127.0.0.1:8001")
	m.playFrame(1)

	t.Log("the card is pulled out, and comes back as another")
	m.run(unplugCard)
	m.awaitCount("direwolf.service: Failed", 2)
	m.run(plugCard(2))
	m.awaitCount(connectedLine, 2)
	m.playFrame(2)

	t.Log("after a reboot the card is late")
	m.shutDown()
	m.clock = m.now().Add(time.Minute)
	m.boot(withTimeServer)
	m.await("direwolf.service: Failed")
	m.run(plugCard(0))
	m.await(connectedLine)
	m.playFrame(3)
}

// playFrame has the card hear a frame, and checks how many the receiver has then.
func (m *machine) playFrame(count int) {
	m.Helper()
	text := fmt.Sprintf("frame %0*d", count, count)
	m.run(`printf 'DP0UWG>CQ:` + text + `' | gen_packets -B 9600 -r 48000 -o /run/frame.wav -
		aplay -D plughw:CARD=Device,DEV=1 /run/frame.wav`)
	m.await(fmt.Sprintf(`sidsd\[\d+\]: heard .*\b%d bytes from DP0UWG`, 16+len(text)))
	if received := m.awaitDelivery(); len(received) != count {
		m.Fatalf("the receiver has %v, want %d frames", received, count)
	}
}
