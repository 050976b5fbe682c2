package check

import (
	"os"
	"runtime"

	"github.com/sidsd/sidsd/internal/config"
)

// alert sends nothing, since each check would then reach a person's phone.
func (c *Checker) alert(a config.Alert) Result {
	r := Result{Check: "alert", Name: a.Name}
	if a.TokenFile != "" {
		if token := c.token(config.Destination{Name: a.Name, TokenFile: a.TokenFile}); token.Status != OK {
			return token
		}
	}
	if len(a.Command) > 0 {
		if path, err := c.findProgram(a.Command[0]); err != nil || c.Service.blocked(path, mayRun) != "" {
			return r.is(Failed, "the program %s is not there, or may not be run", path).
				fix("install it, or put it in /usr/local/bin with mode 0755")
		}
	} else if file, err := os.Stat(c.Config.Path); err == nil && file.Mode()&0o004 != 0 && runtime.GOOS != "windows" {
		r = r.is(Warning, "its URL is a secret, and every user of this computer can read the config")
		if c.Service != nil {
			return r.fix("sudo chown root:%s %s && sudo chmod 640 %[2]s", c.Service.Name, c.Config.Path)
		}
		return r.fix("chmod o-r %s", c.Config.Path)
	}
	return r.is(OK, `nothing was sent; "sidsd alerts test" tries it`)
}
