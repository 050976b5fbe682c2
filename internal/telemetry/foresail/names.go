package foresail

import (
	"fmt"
	"path"
	"regexp"
	"strings"
)

const maxNameLength = 100

var (
	unsafeCharacter = regexp.MustCompile(`[^A-Za-z0-9._+-]`)
	// Windows takes these for devices, whatever their extension.
	deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|$)`)
)

// safeName makes one path element from a name on the air.
func safeName(name string) string {
	name = unsafeCharacter.ReplaceAllString(name, "_")
	// The end has the extension. A leading hyphen would read as an option.
	name = name[max(0, len(name)-maxNameLength):]
	name = strings.TrimRight(strings.TrimLeft(name, "._-"), ".")
	switch {
	case name == "":
		return "unnamed"
	case deviceName.MatchString(name):
		return "_" + name
	}
	return name
}

// names counts how often each name was asked for, in lower case because some
// file systems do not tell the cases apart.
type names map[string]int

func (n names) unique(name string) string {
	key, extension := strings.ToLower(name), path.Ext(name)
	unique := name
	for n[strings.ToLower(unique)] > 0 {
		n[key]++
		unique = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(name, extension), n[key], extension)
	}
	n[strings.ToLower(unique)] = 1
	return unique
}
