package version

import "testing"

func TestNumber(t *testing.T) {
	const unfilled = "$Format:%(describe)" + "$"
	for _, c := range []struct{ name, described, module, want string }{
		{"a tag", "v0.3.0", "(devel)", "0.3.0"},
		{"a pre-release", "v0.3.0-rc1", "", "0.3.0-rc1"},
		{"a dotted pre-release", "v1.10.0-beta.2", "", "1.10.0-beta.2"},
		{"a numbered pre-release", "v0.3.0-1", "", "0.3.0-1"},
		{"a tag with changes", "v0.3.0+dirty", "", "0.3.0+dev.dirty"},
		{"after a tag", "v0.3.0-12-g1a2b3c4", "", "0.3.0+dev.12.g1a2b3c4"},
		{"after a pre-release", "v0.3.0-rc1-2-g1a2b3c4+dirty", "", "0.3.0-rc1+dev.2.g1a2b3c4.dirty"},
		{"no tag at all", "-310-g1a2b3c4", "", "0.3.0+dev.310.g1a2b3c4"},
		{"a tag that is no version", "v0.3.0_final", "", "0.3.0+dev"},
		{"git's word comes first", "v0.3.0", "v0.3.0-rc1", "0.3.0"},
		{"go install of a tag", unfilled, "v0.3.0", "0.3.0"},
		{"go build of a tag with changes", unfilled, "v0.3.0+dirty", "0.3.0+dev.dirty"},
		{"go install after a tag", unfilled, "v0.3.1-0.20260101120000-1a2b3c4d5e6f", "0.3.0+dev.g1a2b3c4"},
		{"go install after a pre-release", unfilled, "v0.3.0-rc1.0.20260101120000-1a2b3c4d5e6f", "0.3.0-rc1+dev.g1a2b3c4"},
		{"go build with no tag", unfilled, "v0.0.0-20260101120000-1a2b3c4d5e6f+dirty", "0.3.0+dev.g1a2b3c4.dirty"},
		{"go run", unfilled, "(devel)", "0.3.0+dev"},
		{"a tarball with no tag", "", "", "0.3.0+dev"},
	} {
		if got := number(c.described, c.module); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
