package check

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
)

// The drop-in that lets a modem run in the service's sandbox: where the package has it, and where it belongs.
const dropInSource, dropInFolder = "/usr/share/sidsd/modem.conf", "/etc/systemd/system/sidsd.service.d"

// command finds a pass's program, and those that it plainly starts. It runs none.
func (c *Checker) command(s config.Source) Result {
	r, args := Result{Check: "command", Name: s.Name}, s.Follow.Command
	path, err := c.findProgram(args[0])
	if err != nil {
		return r.because(Failed, process.Explain(path, err).Error(), "")
	}
	if blocked := c.Service.blocked(path, mayRun); blocked != "" {
		return r.is(Failed, "the %s user cannot run %s", c.Service.Name, path).
			fix("put it in /usr/local/bin, with mode 0755")
	}
	// A script may do without one of its programs, so this is only a warning.
	var missing []string
	for _, program := range c.programsOf(args) {
		path, err := c.findProgram(program)
		if (err != nil || c.Service.blocked(path, mayRun) != "") && !slices.Contains(missing, program) {
			missing = append(missing, program)
		}
	}
	if len(missing) > 0 {
		return r.is(Warning, "it starts what is not there, or may not be run: %s", strings.Join(missing, ", ")).
			fix("install that, or give its full path in the command")
	}
	if i := slices.Index(args, "{norad}"); i > 0 && filepath.Base(args[i-1]) == "gr_satellites" {
		return r.is(Warning, "gr-satellites has no file for many satellites, and knows others by an older id").
			fix(`write "{satyaml}" in place of "{norad}", so that passes go only to those that it can decode`)
	}
	if _, err := os.Stat(filepath.Join(dropInFolder, filepath.Base(dropInSource))); c.Service != nil && err != nil {
		return r.is(Warning, "%s is there, but the service's sandbox keeps it from sound cards and SDRs", path).
			fix("sudo install -D -m 644 -t %s %s && sudo systemctl daemon-reload, and restart sidsd",
				dropInFolder, dropInSource)
	}
	return r.is(OK, "%s is there; it was not run", path)
}

// findProgram looks as the daemon does, from the config's folder. With an error, it returns what it looked for.
func (c *Checker) findProgram(program string) (string, error) {
	if filepath.Base(program) != program && !filepath.IsAbs(program) {
		program, _ = filepath.Abs(filepath.Join(c.Config.Folder(), program)) // On failure, the search fails too.
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return program, err
	}
	return path, nil
}

// programsOf returns those of a command, of the shell scripts in it, and of a script's file that it runs.
func (c *Checker) programsOf(args []string) []string {
	programs, scripts := behindWrappers(args), config.ShellScripts(args)
	last := programs[len(programs)-1]
	if path, err := c.findProgram(last); err == nil && shellLine.MatchString(startOf(path)) {
		scripts = append(scripts, startOf(path))
	} else if i := slices.Index(args, last) + 1; shellLine.MatchString("#!/"+last) && i < len(args) {
		if path = args[i]; !filepath.IsAbs(path) {
			path = filepath.Join(c.Config.Folder(), path)
		}
		scripts = append(scripts, startOf(path))
	}
	for _, script := range scripts {
		programs = append(programs, programsIn(script)...)
	}
	return programs
}

// startOf returns as much of a plain file as a script of this kind is long, or "".
func startOf(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	text, _ := io.ReadAll(io.LimitReader(file, longestScript))
	return string(text)
}

// emptyPlaceholders names the satellites for which a source's command would get an empty argument.
func emptyPlaceholders(sky *catalog.Catalog, now time.Time) (results []Result) {
	for _, group := range passes.Groups(sky.Config) {
		for _, source := range group.Sources {
			follow := sky.Config.Source(source.Name).Follow
			var placeholders, names []string
			for _, key := range []string{"mode", "baud"} {
				if !follow.Uses(key) {
					continue
				}
				for _, target := range group.Targets(sky, now) {
					d, follows := target.Downlinks[source.Name]
					if follows && (key == "mode" && d.Mode == "" || key == "baud" && d.Baud == 0) {
						placeholders, names = append(placeholders, "{"+key+"}"), append(names, target.Name)
					}
				}
			}
			if slices.Sort(names); len(names) > 0 {
				results = append(results, Result{Check: "command", Name: source.Name}.
					is(Warning, "%s will be empty for %s", strings.Join(slices.Compact(placeholders), " or "),
						someOf(slices.Compact(names))).
					fix(`give each such satellite its mode and speed, like "mode: FSK 9600", `+
						`or name speeds in follow.modes`))
			}
		}
	}
	return results
}

func someOf(names []string) string {
	const shown = 5
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return strings.Join(names[:shown], ", ") + " and " + display.Count(len(names)-shown, "other")
}
