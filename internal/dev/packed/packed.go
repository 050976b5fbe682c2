// Package packed makes archives for tests. Writing to memory cannot fail, so it returns no errors.
package packed

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"io"
	"slices"
	"strings"
)

// ZIP packs files, each given as its name and then its content.
func ZIP(files ...string) string {
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for file := range slices.Chunk(files, 2) {
		member, _ := archive.Create(file[0])
		_, _ = io.WriteString(member, file[1])
	}
	_ = archive.Close()
	return out.String()
}

// Tar is like ZIP.
func Tar(files ...string) string {
	var out strings.Builder
	archive := tar.NewWriter(&out)
	for file := range slices.Chunk(files, 2) {
		_ = archive.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1])), Mode: 0o644})
		_, _ = io.WriteString(archive, file[1])
	}
	_ = archive.Close()
	return out.String()
}

// TarGz is like ZIP.
func TarGz(files ...string) string {
	var out strings.Builder
	packer := gzip.NewWriter(&out)
	_, _ = io.WriteString(packer, Tar(files...))
	_ = packer.Close()
	return out.String()
}
