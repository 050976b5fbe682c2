// Package version says which release this is. File names and packages get
// their version by asking the program, so it is decided here alone.
package version

import (
	"cmp"
	"regexp"
	"runtime/debug"
	"strings"

	"golang.org/x/mod/module"
)

// untagged is the version of a build that knows of no git tag.
const untagged = "0.3.0"

// described is what "git describe" says of the source. systemd/build.sh sets it
// through the linker, and "git archive" writes it into a source tarball.
var described = "$Format:%(describe:tags=true,match=v[0-9]*.[0-9]*.[0-9]*)$"

// Number is the tag without its "v", such as 0.3.0 or 0.3.0-rc1. Any other build
// adds "+dev" to the last tag, and what it knows: 0.3.0+dev.12.g1a2b3c4.dirty.
var Number = number(described, moduleVersion())

// Software is how sidsd names itself to servers.
var Software = "sidsd/" + Number

// moduleVersion is what "go install" and "go build" record, if they know it.
func moduleVersion() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		return build.Main.Version
	}
	return ""
}

func number(described, moduleVersion string) string {
	return cmp.Or(fromDescription(described), fromDescription(asDescription(moduleVersion)), untagged+"+dev")
}

// fromDescription reads [TAG][-COMMITS][-gHASH][+dirty], and returns "" for anything else.
func fromDescription(text string) string {
	const tag = `(?:v(\d+\.\d+\.\d+(?:-[0-9A-Za-z.]+)??))?`
	parts := regexp.MustCompile(`^` + tag + `((?:(?:-\d+)?-g[0-9a-f]{7,})?(?:\+dirty)?)$`).FindStringSubmatch(text)
	if parts == nil {
		return ""
	}
	release, since := parts[1], parts[2]
	if since == "" {
		return release
	}
	return cmp.Or(release, untagged) + "+dev" + strings.NewReplacer("-", ".", "+", ".").Replace(since)
}

// asDescription rewrites the version that Go makes up for a commit with no tag,
// which is long and names a release that does not exist.
func asDescription(moduleVersion string) string {
	clean, dirty := strings.CutSuffix(moduleVersion, "+dirty")
	if !module.IsPseudoVersion(clean) {
		return moduleVersion
	}
	tag, _ := module.PseudoVersionBase(clean) // Neither fails on a version that Go made.
	hash, _ := module.PseudoVersionRev(clean)
	description := tag + "-g" + hash[:min(7, len(hash))]
	if dirty {
		description += "+dirty"
	}
	return description
}
