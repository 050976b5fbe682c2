// Package statefolder names what is in a station's state folder. The names are a
// stored format: a later release must find what an earlier one wrote.
package statefolder

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
)

// A Folder is the path of a state folder. Package queue, a library, is given the
// folder itself, and keeps there the files named queue.* and deliver-*.lock.
type Folder string

func (f Folder) path(names ...string) string {
	return filepath.Join(string(f), filepath.Join(names...))
}

// RunLock is held by the daemon, so that there is only one.
func (f Folder) RunLock() string { return f.path("run.lock") }

// Socket is where the daemon answers commands.
func (f Folder) Socket() string { return f.path("status.sock") }

// Pause is an empty file that is there while following is paused.
func (f Folder) Pause() string { return f.path("following-paused") }

// Logins says which browsers may act on the page.
func (f Folder) Logins() string { return f.path("logins.json") }

// SynchronisedBoot names the last boot in which the clock was synchronised.
func (f Folder) SynchronisedBoot() string { return f.path("synchronised-boot") }

// Neighbours has the satellites' callsigns that are also used on the ground.
func (f Folder) Neighbours() string { return f.path("neighbours.json") }

// NeighboursLock is held while that file is written.
func (f Folder) NeighboursLock() string { return f.path("neighbours.lock") }

// Downloads is the folder for what the URLs of one section of the config gave.
func (f Folder) Downloads(section string) string { return f.path(section) }

// Host has the last attempt that made all downloads leave a host alone.
func (f Folder) Host(hash string) string { return f.path("host-" + hash + ".json") }

// Elements is the folder of each satellite's past element sets.
func (f Folder) Elements() string { return f.Downloads("elements") }

// MergedDirectory has the lists of satellites, merged.
func (f Folder) MergedDirectory() string { return f.path("directory", "merged.json") }

// Decoders is the folder of the definitions that one URL gave.
func (f Folder) Decoders(hash string) string { return f.path("decoders", "from-"+hash) }

// Heard is the folder of PSK Reporter's last answers.
func (f Folder) Heard() string { return f.path("heard") }

// Attendance says until when passes were recorded.
func (f Folder) Attendance() string { return f.path("attendance.json") }

// Experience has what the station has learnt from its passes.
func (f Folder) Experience() string { return f.path("experience.json") }

// Alerts has what each alert has been told, and has still to be.
func (f Folder) Alerts() string { return f.path("alerts.json") }

// Processes has a record of each program that the daemon is running.
func (f Folder) Processes() string { return f.path("processes") }

// FailedModems has the satellites that a modem could not start for.
func (f Folder) FailedModems() string { return f.path("failed-modems.json") }

// Calibration has what is known of the crystal of a source's SDR.
func (f Folder) Calibration(source string) string {
	return f.path("calibration-" + short(source) + ".json")
}

// Recordings is the folder of a source's passes as SigMF.
func (f Folder) Recordings(source string) string { return f.path("recordings", short(source)) }

// Waterfalls is the folder of each Waterfall.
func (f Folder) Waterfalls() string { return f.path("waterfalls") }

// Waterfall is the picture of a pass that an SDR heard: a grey PNG with time downwards, from the
// pass's start to its end, and 48 kHz across, around the predicted frequency.
func (f Folder) Waterfall(pass int64) string { return f.path("waterfalls", fmt.Sprint(pass, ".png")) }

// short stands for a name that may not suit a file.
func short(name string) string { return fmt.Sprintf("%.4x", sha256.Sum256([]byte(name))) }

// Received is a receiver's database, unless it is told another.
func (f Folder) Received() string { return f.path("received.db") }
