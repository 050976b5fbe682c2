//go:build !windows

package setup

import "os"

// FindTNCs lists the modems and serial ports of this computer. It opens no device and
// makes no connection: the first could key a radio, and Direwolf has only three slots.
func FindTNCs() []TNC { return findUnder(os.DirFS("/"), os.Getenv("HOME")) }

// FindDongles lists the RTL-SDRs of this computer, and opens none.
func FindDongles() []TNC { return findDongles(os.DirFS("/")) }
