package process

import (
	"slices"
	"strings"
)

// passed are the variables that a modem may need to find its files, libraries and
// sound card. One that ends in _ stands for all that start so.
var passed = []string{
	"PATH", "HOME", "USER", "LOGNAME", "LANG", "LC_", "TZ", "TMPDIR", "XDG_", "DISPLAY", "STATE_DIRECTORY",
	"LD_LIBRARY_PATH", "PYTHONPATH", "ALSA_", "PULSE_", "PIPEWIRE_", "GR_", "SOAPY_SDR_", "UHD_", "VOLK_",
	"SYSTEMROOT", "PATHEXT", "TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA",
	"COMSPEC", "WINDIR", "SYSTEMDRIVE", "PROGRAMDATA", "PROGRAMFILES", "PROGRAMFILES(X86)",
}

// Environment returns what a command gets of ours: only variables that are known
// to be harmless, and of those none that is named as a secret.
func Environment(ours, secrets []string) []string {
	env := slices.DeleteFunc(slices.Clone(ours), func(entry string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(entry), "=")
		known := func(p string) bool { return name == p || strings.HasSuffix(p, "_") && strings.HasPrefix(name, p) }
		secret := func(s string) bool { return strings.EqualFold(s, name) }
		return !slices.ContainsFunc(passed, known) || slices.ContainsFunc(secrets, secret)
	})
	// gr-satellites would submit each frame itself, and so it would arrive twice.
	return append(env, "GR_SATELLITES_SUBMIT_TLM=0")
}
