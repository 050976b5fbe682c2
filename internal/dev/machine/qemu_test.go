package machine

import (
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var (
	arch  = flag.String("arch", "", "the guest's Debian architecture")
	image = flag.String("image", "", "the folder that systemd/machine/build-image filled")
)

// patience bounds every wait. It has to outlast the unit's watchdog, on a slow and busy host.
const patience = 20 * time.Minute

// Both boards have a 16550 UART for the TNC.
var boards = map[string]struct{ qemu, console, tncDevice, tncPort string }{
	"amd64": {"qemu-system-x86_64", "ttyS0", "isa-serial", "/dev/ttyS1"},
	"armhf": {"qemu-system-arm -machine virt,highmem=off -cpu cortex-a7", "ttyAMA0", "pci-serial", "/dev/ttyS0"},
}

// maskedUnits only make a boot slower.
var maskedUnits = []string{
	"getty.target", "timers.target", "systemd-logind.service", "e2scrub_reap.service", "modprobe@.service",
	"systemd-binfmt.service", "systemd-modules-load.service", "systemd-update-utmp.service",
	"systemd-update-utmp-runlevel.service", "systemd-journal-flush.service", "systemd-user-sessions.service",
	"systemd-remount-fs.service", "systemd-random-seed.service", "systemd-sysctl.service",
	"dev-hugepages.mount", "dev-mqueue.mount", "sys-kernel-debug.mount", "sys-kernel-tracing.mount",
}

// A machine is one disk, and the QEMU that runs on it while the power is on.
type machine struct {
	*testing.T
	disk    string
	log     *os.File // every boot's console
	qemu    *exec.Cmd
	console *console
	shell   net.Conn
	tnc     *tnc
	wasSent func(record) bool

	// clock is the guest's time at power-on, or zero for the host's. A guest with its own counts a nanosecond for each
	// instruction. So it keeps up with a stream of samples however slow the host is, and its time falls behind.
	clock time.Time
}

// newMachine boots a fresh Debian that has the packages in /opt, and a good clock.
func newMachine(t *testing.T) *machine { return newMachineAt(t, time.Time{}) }

func newMachineAt(t *testing.T, clock time.Time, options ...string) *machine {
	if *image == "" {
		t.Skip("run systemd/test-machine")
	}
	m := &machine{T: t, disk: filepath.Join(t.TempDir(), "disk.img"), tnc: new(tnc)}
	m.wasSent = m.tnc.hasSent
	var err error
	m.log, err = os.Create(filepath.Join(*image, strings.ReplaceAll(t.Name(), "/", "-")+".log"))
	m.check(err)
	t.Cleanup(func() {
		m.cutPower()
		m.log.Close()
		if t.Failed() {
			t.Log("the console's log is", m.log.Name())
		}
	})
	m.copyDisk(m.configuredDisk(), m.disk)
	m.clock = clock
	m.powerOn([]string{drive(m.disk), drive(filepath.Join(*image, "files.tar")) + ",readonly=on"},
		append(options, withTimeServer)...)
	return m
}

// configuredDisk returns the disk that all tests copy. If build-image could not finish it, the first to ask boots it
// once, for dpkg to do that.
func (m *machine) configuredDisk() string {
	configured := filepath.Join(*image, "configured.img")
	if _, err := os.Stat(configured); errors.Is(err, os.ErrNotExist) {
		m.Log("configuring Debian, which takes some minutes, once")
		m.copyDisk(filepath.Join(*image, "unconfigured.img"), m.disk)
		m.powerOn([]string{drive(m.disk)})
		m.console.wait()
		m.await("machine: configured")
		m.cutPower()
		m.copyDisk(m.disk, configured+".new")
		m.check(os.Rename(configured+".new", configured))
	}
	return configured
}

func (m *machine) copyDisk(from, to string) {
	if out, err := exec.Command("cp", "--sparse=always", from, to).CombinedOutput(); err != nil {
		m.Fatalf("%v: %s", err, out)
	}
}

// The host keeps its power, so it need not sync what the guest writes.
func drive(path string) string { return "if=virtio,format=raw,cache=unsafe,file=" + path }

// Options for boot.
const (
	withTimeServer  = "systemd.wants=time-server@0s.service"
	withoutReceiver = "systemd.mask=sidsd-serve.service"
	quickly         = "systemd.mask=systemd-udev-trigger.service systemd.mask=systemd-udevd.service " +
		"systemd.mask=dbus.service systemd.wants=test-without-udev.service"
)

// boot starts the machine again. Its disk is now as slow as an SD card, so that a power cut can fall inside a commit.
func (m *machine) boot(options ...string) {
	m.powerOn([]string{drive(m.disk) + ",throttling.iops-write=100"}, options...)
}

func (m *machine) powerOn(drives []string, options ...string) {
	board := boards[*arch]
	kernel := append([]string{"console=" + board.console, "panic=-1 quiet rw cryptomgr.notests",
		"systemd.show_status=no systemd.wants=test-shell.service"}, options...)
	for _, unit := range maskedUnits {
		kernel = append(kernel, "systemd.mask="+unit)
	}
	args := slices.Concat(strings.Fields(board.qemu), strings.Fields(
		"-nic none -nodefaults -display none -no-reboot -smp 1 -m 768 -device virtio-rng-pci -serial chardev:console "+
			"-device virtio-serial-pci -device virtserialport,chardev=shell "+
			"-device "+board.tncDevice+",chardev=tnc"),
		[]string{"-kernel", *image + "/kernel", "-initrd", *image + "/initrd", "-append", strings.Join(kernel, " ")})
	if !m.clock.IsZero() {
		args = append(args, "-icount", "shift=0", "-rtc", "clock=vm,base="+m.clock.Format("2006-01-02T15:04:05"))
	}
	for _, drive := range drives {
		args = append(args, "-drive", drive)
	}
	var wires []*net.UnixListener
	for _, name := range []string{"console", "shell", "tnc"} {
		path := filepath.Join(filepath.Dir(m.disk), name)
		wire, err := net.ListenUnix("unix", &net.UnixAddr{Name: path})
		m.check(err)
		defer wire.Close()
		wires, args = append(wires, wire), append(args, "-chardev", "socket,id="+name+",path="+path)
	}
	qemu := exec.Command(args[0], args[1:]...)
	qemu.Stderr = m.log
	m.check(qemu.Start())
	m.qemu = qemu
	m.console = readConsole(m.accept(wires[0]), m.log)
	m.shell = m.accept(wires[1])
	m.tnc.plugIn(m.accept(wires[2]))
}

func (m *machine) accept(wire *net.UnixListener) net.Conn {
	m.check(wire.SetDeadline(time.Now().Add(patience)))
	conn, err := wire.Accept()
	m.check(err)
	m.Cleanup(func() { conn.Close() })
	return conn
}

// cutPower loses all that the guest has not yet handed to its disk.
func (m *machine) cutPower() {
	if m.qemu == nil {
		return
	}
	_ = m.qemu.Process.Kill() // It may have ended by itself.
	_ = m.qemu.Wait()
	m.qemu = nil
	if m.console != nil {
		m.console.wait()
	}
}

// shutDown stops the machine as its owner would.
func (m *machine) shutDown() {
	_, err := fmt.Fprintln(m.shell, "systemctl poweroff")
	m.check(err)
	m.await("reboot: Power down")
	m.await(`sidsd\[\d+\]: stopped$`)
	m.cutPower()
}

func (m *machine) check(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}
