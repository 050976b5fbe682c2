// Package statefolder names what is in a station's state folder. The names are a
// stored format: a later release must find what an earlier one wrote.
package statefolder

import "path/filepath"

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

// Received is a receiver's database, unless it is told another.
func (f Folder) Received() string { return f.path("received.db") }
