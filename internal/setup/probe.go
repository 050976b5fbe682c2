package setup

import (
	"cmp"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A TNC is a modem or a port that was found on this computer.
type TNC struct{ Address, Description string }

// findUnder looks through the root folder of Linux or macOS.
func findUnder(root fs.FS, home string) []TNC {
	return append(findDirewolf(root, home), findSerial(root)...)
}

// describeWindows is given the TCP ports that are listened on, and the serial ports
// with their drivers' names for them, such as COM3 and \Device\USBSER000.
func describeWindows(listening []int, serial map[string]string) (found []TNC) {
	if slices.Contains(listening, 8100) {
		found = append(found, TNC{"127.0.0.1:8100", "a program on soundmodem's KISS port"})
	}
	if slices.Contains(listening, 8001) {
		found = append(found, TNC{"127.0.0.1:8001", "a program on Direwolf's KISS port"})
	}
	byNumber := func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }
	for _, name := range slices.SortedFunc(maps.Keys(serial), byNumber) {
		found = append(found, TNC{name, "serial port, " + strings.TrimPrefix(serial[name], `\Device\`)})
	}
	return found
}

func findSerial(root fs.FS) (found []TNC) {
	var seen []string
	for _, kind := range []TNC{
		{"dev/serial/by-id/*", "USB serial port"}, // These names survive replugging.
		{"dev/ttyUSB*", "USB serial port"},
		{"dev/ttyACM*", "USB serial port"},
		{"dev/rfcomm*", "Bluetooth serial port"},
		{"dev/serial[0-9]", "serial port on the Pi's header"},
		{"dev/cu.usb*", "USB serial port"},
	} {
		devices, _ := fs.Glob(root, kind.Address)
		for _, device := range devices {
			if slices.Contains(seen, path.Base(device)) {
				continue
			}
			if target, err := fs.ReadLink(root, device); err == nil {
				seen = append(seen, path.Base(target))
			}
			found = append(found, TNC{"/" + device, kind.Description})
		}
	}
	return found
}

const idleDirewolf = "Direwolf, set up here but not listening now"

func findDirewolf(root fs.FS, home string) (found []TNC) {
	configs := []string{
		path.Join(strings.TrimPrefix(home, "/"), "direwolf.conf"), "etc/direwolf.conf", "etc/direwolf/direwolf.conf",
	}
	running := false
	processes, _ := fs.Glob(root, "proc/[0-9]*/comm")
	for _, comm := range processes {
		if strings.TrimSpace(read(root, comm)) != "direwolf" {
			continue
		}
		running = true
		name, args := "direwolf.conf", strings.Split(read(root, path.Join(path.Dir(comm), "cmdline")), "\x00")
		if i := slices.Index(args, "-c"); i >= 0 && i+1 < len(args) {
			name = args[i+1]
		}
		if !path.IsAbs(name) {
			folder, _ := fs.ReadLink(root, path.Join(path.Dir(comm), "cwd")) // Another user's is hidden.
			name = path.Join(folder, name)
		}
		configs = slices.Insert(configs, 0, strings.TrimPrefix(name, "/"))
	}
	var ports []int
	for _, name := range configs {
		if text := read(root, name); text != "" {
			ports = kissPorts(text)
			break
		}
	}
	if ports == nil && (running || listening(root, 8001)) {
		ports = []int{8001}
	}
	for _, port := range ports {
		description := idleDirewolf
		if up := listening(root, port); up && running {
			description = "Direwolf, running now"
		} else if up {
			description = "a program on Direwolf's KISS port"
		}
		found = append(found, TNC{"127.0.0.1:" + strconv.Itoa(port), description})
	}
	return found
}

// kissPorts reads a direwolf.conf, in which port 0 turns KISS off.
func kissPorts(text string) []int {
	ports, set := []int{}, false
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) >= 2 && strings.EqualFold(words[0], "KISSPORT") {
			set = true
			if port, err := strconv.ParseUint(words[1], 10, 16); err == nil && port != 0 {
				ports = append(ports, int(port))
			}
		}
	}
	if !set {
		return []int{8001}
	}
	return ports
}

// listening reads the kernel's table, whose rows start "0: 00000000:1F41 00000000:0000 0A".
func listening(root fs.FS, port int) bool {
	for line := range strings.Lines(read(root, "proc/net/tcp") + read(root, "proc/net/tcp6")) {
		if row := strings.Fields(line); len(row) > 3 && row[3] == "0A" {
			_, digits, _ := strings.Cut(row[1], ":")
			if n, err := strconv.ParseUint(digits, 16, 16); err == nil && int(n) == port {
				return true
			}
		}
	}
	return false
}

// read gives "" for anything but a readable, ordinary file.
func read(root fs.FS, name string) string {
	if info, err := fs.Stat(root, name); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	data, _ := fs.ReadFile(root, name)
	return string(data)
}
