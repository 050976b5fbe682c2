// Standin plays, inside the test machine, what a station with a dongle needs from outside it. Under the name
// rtl_tcp it is that program, with a simulated dongle. Under any other it is the public servers.
package main

import (
	"log"
	"os"
	"path/filepath"
)

func main() {
	if filepath.Base(os.Args[0]) == "rtl_tcp" {
		log.Fatal(rtlTCP())
	}
	log.Fatal(publicServers())
}
