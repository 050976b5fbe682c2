package process

import (
	"bytes"
	"crypto/rand"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// markVariable is in the environment of all that one run of a program starts, with a random value.
const markVariable = "STARTED_BY_SIDSD"

// An identity is one process for a whole boot, though its pid may be used again.
type identity struct {
	PID   int
	Start uint64 // in clock ticks since the boot
}

type proc struct {
	identity
	parent, session int
}

// look returns false for a process that is gone, or that only waits to be reaped.
func look(pid int) (p proc, alive bool) {
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	if err != nil {
		return p, false
	}
	const state, parent, session, threads, start = 0, 1, 3, 17, 19
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:])) // Its name may have anything in it.
	if len(fields) <= start {
		return p, false
	}
	p.PID = pid
	p.parent, _ = strconv.Atoi(fields[parent])
	p.session, _ = strconv.Atoi(fields[session])
	p.Start, err = strconv.ParseUint(fields[start], 10, 64)
	return p, err == nil && (fields[state] != "Z" || fields[threads] != "1")
}

func (id identity) alive() bool {
	p, alive := look(id.PID)
	return alive && p.identity == id
}

// A family is one run of a program with all its descendants. A child may leave its process group,
// its session, its parent or its environment, but seldom all of those.
type family struct {
	mark    string
	leader  identity
	session int // the leader's, while it is sure that the number has not been used again; otherwise 0
	members map[identity]bool
}

// start runs a program in a session of its own. Until end has ended all that it started, a folder has a record of it.
func start(cmd *exec.Cmd, records string) (end func(), err error) {
	f := &family{mark: rand.Text(), members: map[identity]bool{}}
	cmd.Env = append(cmd.Env, markVariable+"="+f.mark)
	// The signal frees the receiver even if sidsd is killed, unless a child has it.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGTERM}
	forget := f.record(records) // The mark comes first, since sidsd may be killed as soon as the program runs.
	if err := cmd.Start(); err != nil {
		forget()
		return nil, err
	}
	leader, _ := look(cmd.Process.Pid) // It is not reaped yet.
	f.leader, f.session = leader.identity, cmd.Process.Pid
	f.record(records)
	return func() {
		if f.leader.PID == 0 { // There is no /proc.
			_ = syscall.Kill(-f.session, syscall.SIGKILL)
		}
		f.end()
		forget()
	}, nil
}

// find brings members up to date, and returns how many there are.
func (f *family) find() int {
	entries, _ := os.ReadDir("/proc")
	var younger []proc
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil && pid != os.Getpid() {
			if p, alive := look(pid); alive && p.Start >= f.leader.Start {
				younger = append(younger, p)
			}
		}
	}
	self, _ := look(os.Getpid())
	known, pids, sessions := f.members, map[int]bool{}, map[int]bool{f.session: f.session != 0}
	f.members = map[identity]bool{}
	// No process can join a session but by birth, so a member's whole session is the family's.
	gather := func(belongs func(proc) bool) (found bool) {
		younger = slices.DeleteFunc(younger, func(p proc) bool {
			if !belongs(p) {
				return false
			}
			f.members[p.identity], pids[p.PID], sessions[p.session], found = true, true, true, true
			return true
		})
		return found
	}
	related := func(p proc) bool { return pids[p.parent] || p.session != self.session && sessions[p.session] }
	gather(func(p proc) bool { return p.identity == f.leader || known[p.identity] || related(p) || f.marks(p) })
	for found := true; found; {
		found = gather(related)
	}
	return len(f.members)
}

// marks reports whether a process has the family's mark, and is in a session that is no older than the family.
// A person may have copied the variable into a shell of their own, and that session is not to be ended.
func (f *family) marks(p proc) bool {
	if head, alive := look(p.session); p.session == 0 || alive && head.Start < f.leader.Start {
		return false
	}
	environment, _ := os.ReadFile("/proc/" + strconv.Itoa(p.PID) + "/environ")
	return slices.Contains(strings.Split(string(environment), "\x00"), markVariable+"="+f.mark)
}

// end asks all members to end, and kills those that are left after the grace. It returns how many there were.
func (f *family) end() (count int) {
	if count = f.find(); count == 0 {
		return 0
	}
	f.signal(syscall.SIGTERM)
	f.signal(syscall.SIGCONT) // One that is stopped would not see it.
	for deadline := time.Now().Add(grace); time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
		if maps.DeleteFunc(f.members, func(id identity, _ bool) bool { return !id.alive() }); len(f.members) > 0 {
			continue
		}
		if f.find() == 0 {
			return count
		}
		f.signal(syscall.SIGTERM) // These were born meanwhile.
	}
	const rounds = 10 // What outlasts them is stuck in a driver.
	for i := 0; i < rounds && f.find() > 0; i++ {
		f.signal(syscall.SIGKILL)
		time.Sleep(20 * time.Millisecond)
	}
	return count
}

func (f *family) signal(signal syscall.Signal) {
	for id := range f.members {
		if id.alive() {
			_ = syscall.Kill(id.PID, signal)
		}
	}
}
