package setup

import (
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

// FindTNCs lists the modems and serial ports of this computer, and opens none of them.
func FindTNCs() []TNC { return describeWindows(listeningPorts(), serialPorts()) }

// serialPorts maps each port's name to its driver's name for it.
func serialPorts() map[string]string {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, `HARDWARE\DEVICEMAP\SERIALCOMM`, registry.QUERY_VALUE)
	if err != nil { // The key comes with the first port.
		return nil
	}
	defer key.Close()
	ports := map[string]string{}
	devices, _ := key.ReadValueNames(0)
	for _, device := range devices {
		if name, _, err := key.GetStringValue(device); err == nil {
			ports[name] = device
		}
	}
	return ports
}

// listeningPorts reads the system's table of IPv4 listeners, as netstat does.
func listeningPorts() (ports []int) {
	const onlyListeners = 0 // TCP_TABLE_BASIC_LISTENER
	table := new(struct {
		count uint32
		rows  [4096]struct {
			_, _ uint32  // state and address
			port [4]byte // in network order
			_, _ uint32  // the peer's address and port
		}
	})
	size := uint32(unsafe.Sizeof(*table))
	read := windows.NewLazySystemDLL("iphlpapi.dll").NewProc("GetExtendedTcpTable")
	if read.Find() != nil {
		return nil
	}
	failure, _, _ := read.Call(uintptr(unsafe.Pointer(table)),
		uintptr(unsafe.Pointer(&size)), 0, windows.AF_INET, onlyListeners, 0)
	if failure != 0 {
		return nil
	}
	for _, row := range table.rows[:table.count] {
		ports = append(ports, int(row.port[0])<<8|int(row.port[1]))
	}
	return ports
}

// FindDongles finds none, since the built-in modems do not run here.
func FindDongles() []TNC { return nil }
