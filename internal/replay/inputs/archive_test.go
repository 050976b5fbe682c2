package inputs

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/packed"
)

var packers = map[string]func(...string) string{"zip": packed.ZIP, "tar": packed.Tar, "tar.gz": packed.TarGz}

func contentOf(input Input) (string, error) {
	file, err := input.Open()
	if err != nil {
		return "", err
	}
	defer file.Close()
	content, err := io.ReadAll(file)
	return string(content), err
}

// expand saves a file named a, and returns the inputs that a path gives. Both are in a new folder.
func expand(t *testing.T, content, path string) []Input {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a"), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	found, clean := Expand(t.Context(), []string{filepath.Join(dir, path)}, nil)
	t.Cleanup(clean)
	for i := range found {
		found[i].Name = filepath.ToSlash(strings.TrimPrefix(found[i].Name, dir+string(filepath.Separator)))
	}
	return found
}

func describe(found []Input) string {
	var lines []string
	for _, input := range found {
		if content, err := contentOf(input); err != nil {
			lines = append(lines, fmt.Sprintf("%s: %v", input.Name, err))
		} else {
			lines = append(lines, fmt.Sprintf("%s=%.4s", input.Name, content))
		}
	}
	return strings.Join(lines, ", ")
}

func TestAnArchiveGivesItsFiles(t *testing.T) {
	for kind, pack := range packers {
		archive := pack("b/one", "1", "b/", "", "../up\x1B", "2", "__MACOSX/one", "x", "b/.hidden", "x",
			"in", packed.TarGz("deeper", packed.ZIP("three", "3", "deepest", packed.Tar("four", "4"))),
			"pass.sigmf", packed.Tar("meta", "x"), "book", packed.ZIP("[Content_Types].xml", "x"))
		for path, want := range map[string]string{
			"a": "a/b/one=1, a/../up?=2, a/in/deeper/three=3, a/in/deeper/deepest: " + errDepth.Error() +
				", a/pass.sigmf=meta, a/book=PK\x03\x04",
			"a/b":               "a/b/one=1",
			"a/in/deeper/three": "a/in/deeper/three=3",
			"a/b/two":           "a/b/two: the archive has no such file; check the name",
		} {
			if got := describe(expand(t, archive, path)); got != want {
				t.Errorf("%s, %s:\n got %q\nwant %q", kind, path, got, want)
			}
		}
		if found := expand(t, archive, "."); len(found) != 6 || !found[0].InArchive {
			t.Errorf("%s in a folder: %s", kind, describe(found))
		}
		piped, clean := Expand(t.Context(), []string{"-"}, strings.NewReader(archive))
		if t.Cleanup(clean); len(piped) != 6 {
			t.Errorf("%s in a pipe: %s", kind, describe(piped))
		}
	}
}

func noise(rng *rand.Rand, n int) string {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(rng.IntN(16))
	}
	return string(data)
}

// A tar has no checksum of its content, so only cuts are tried on that.
func TestADamagedArchiveGivesNoWrongContent(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	files := []string{"one", noise(rng, 700), "two", noise(rng, 900), "three", noise(rng, 1100)}
	for kind, pack := range packers {
		whole := pack(files...)
		for range 150 {
			damaged := []byte(whole)
			if at := 300 + rng.IntN(len(whole)-300); kind == "tar" || rng.IntN(2) == 0 {
				damaged = damaged[:at]
			} else {
				damaged[at] ^= 1 << rng.IntN(8)
			}
			for _, input := range expand(t, string(damaged), "a") {
				if content, err := contentOf(input); err == nil && input.InArchive && !slices.Contains(files, content) {
					t.Fatalf("%s: %s has %d wrong bytes", kind, input.Name, len(content))
				}
			}
		}
	}
	cut := describe(expand(t, packed.Tar(files...)[:2100], "a"))
	if !strings.HasPrefix(cut, "a/one=") || !strings.HasSuffix(cut, "a: "+errCut.Error()) {
		t.Errorf("a cut tar gives %q", cut)
	}
}

// With more files than maxRestarts, a start from the beginning for each would be an error.
func TestPackedDataIsNotUnpackedAgainForEachFile(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var plain, zipped []string
	for n := range maxRestarts + 50 {
		content := noise(rng, 3000)
		plain, zipped = append(plain, fmt.Sprint(n), content), append(zipped, fmt.Sprint(n), packed.ZIP("x", content))
	}
	for name, archive := range map[string]string{
		"tar.gz":                packed.TarGz(plain...),
		"ZIP in ZIP":            packed.ZIP("in", packed.ZIP(plain...)),
		"ZIPs in tar.gz":        packed.TarGz(zipped...),
		"ZIPs in ZIP in tar.gz": packed.TarGz("in", packed.ZIP(zipped...)),
	} {
		found := expand(t, archive, "a")
		for range 3 {
			for i := range 2 * len(found) { // decode opens each twice.
				if content, err := contentOf(found[i/2]); len(found) != len(plain)/2 || content != plain[i/2*2+1] {
					t.Fatalf("%s: file %d of %d: %v", name, i/2, len(found), err)
				}
			}
		}
	}
}

func rawZIP(headers ...zip.FileHeader) string {
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for _, header := range headers {
		_, _ = archive.CreateRaw(&header)
	}
	_ = archive.Close()
	return out.String()
}

func TestTheLimitsOfAnArchive(t *testing.T) {
	for want, archive := range map[error]string{
		errMembers:   rawZIP(slices.Repeat([]zip.FileHeader{{Name: "folder/"}}, maxMembers+1)...),
		errUnpacked:  rawZIP(zip.FileHeader{Name: "one", UncompressedSize64: unpackedAllowance + 1}),
		errEncrypted: rawZIP(zip.FileHeader{Name: "one", Flags: 1}),
		errMethod:    rawZIP(zip.FileHeader{Name: "one", Method: 14}),
		errCorrupt:   "PK\x03\x04 and no more",
	} {
		found := expand(t, archive, "a")
		if _, err := contentOf(found[0]); len(found) != 1 || !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func FuzzArchive(f *testing.F) {
	for _, pack := range packers {
		f.Add(pack("one", "1", "in", packed.ZIP("two", "2")))
	}
	f.Fuzz(func(t *testing.T, archive string) {
		open := new(cursors)
		defer open.close()
		input := Input{Name: "a", open: func() (io.ReadCloser, error) {
			return io.NopCloser(strings.NewReader(archive)), nil
		}}
		unpacked := 0
		for _, member := range unpack(t.Context(), input, int64(len(archive)), open) {
			content, _ := contentOf(member)
			if unpacked += len(content); unpacked > unpackedAllowance || strings.ContainsAny(member.Name, "\n\x1B") {
				t.Fatalf("%q brings it to %d bytes", member.Name, unpacked)
			}
		}
	})
}
