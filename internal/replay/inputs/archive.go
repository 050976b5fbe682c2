package inputs

import (
	"archive/tar"
	"archive/zip"
	"cmp"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/gunzip"
)

// The limits of one archive, with all that is inside it.
const (
	maxMembers   = 100_000 // files and folders
	maxDepth     = 3       // archives, one inside the other
	maxDirectory = 32 << 20
	maxName      = 300
	// Captures shrink to between a half and a fiftieth.
	unpackedAllowance, maxRatio = 64 << 20, 200
)

var (
	errMembers  = errors.New("the archive has over 100,000 files and folders; split it, as by year")
	errDepth    = errors.New("it is an archive inside three others; unpack the outer ones first")
	errUnpacked = errors.New("the archive unpacks to over 64 MiB and 200 times its size; " +
		"if that is right, unpack it first")
	errCut       = errors.New("the archive breaks off, and the rest is lost; copy or download it again")
	errCorrupt   = errors.New("the archive is damaged; copy or download it again")
	errEncrypted = errors.New("it is encrypted; unpack it with its password first")
	errMethod    = errors.New("it is packed by a method other than Deflate; unpack it first")
	errSparse    = errors.New("it is a sparse file; unpack it first")

	// A SigMF archive is one recording, and no collection of captures.
	recordingName = regexp.MustCompile(`(?i)\.sigmf(\.gz|\.zip)?$`)
)

// An unpacker lists the files of one archive. Nothing is written to the disk.
type unpacker struct {
	ctx     context.Context // It ends with the listing.
	cursors *cursors
	members int
	room    int64 // for more unpacked bytes
	files   []Input
}

// unpack returns the files in an archive, or else the input itself.
func unpack(ctx context.Context, input Input, size int64, open *cursors) []Input {
	u := unpacker{ctx: ctx, cursors: open, room: max(unpackedAllowance, maxRatio*size)}
	if err := u.add(input, size, 0); err != nil {
		input.err = err
		return []Input{input}
	}
	return u.files
}

// add lists an input, or what is in it. Its error is one that ends the whole listing.
func (u *unpacker) add(input Input, size int64, depth int) error {
	list := u.lister(input)
	if list == nil {
		u.files = append(u.files, input)
		return nil
	}
	before, err := len(u.files), errDepth
	if depth < maxDepth {
		err = list(input, size, func(name string, size int64, member Input) error {
			if u.room -= size; u.room < 0 || size < 0 {
				return errUnpacked
			}
			member.Name = input.Name + string(filepath.Separator) + filepath.FromSlash(escape.Printable(name, maxName))
			member.InFolder, member.InArchive = true, true
			return cmp.Or(u.ctx.Err(), u.add(member, size, depth+1))
		})
	}
	switch {
	case errors.Is(err, errMembers), errors.Is(err, errUnpacked), u.ctx.Err() != nil:
		return cmp.Or(u.ctx.Err(), err)
	case errors.Is(err, errWorkbook):
		u.files = append(u.files, input)
	case errors.Is(err, errCut) && len(u.files) > before: // The files before the break are sound.
		u.files = append(u.files, Input{Name: input.Name, InFolder: true, err: err})
	case err != nil:
		input.err = err
		u.files = append(u.files[:before], input)
	case len(u.files) == before && !input.InFolder:
		u.files = append(u.files, Input{Name: input.Name, err: errors.New("the archive holds no files")})
	}
	return nil
}

// A lister calls each for an archive's files, in the order in which they are stored.
type lister func(archive Input, size int64, each func(name string, size int64, member Input) error) error

// lister goes by the content. It returns nil for what is no archive, or cannot be read.
func (u *unpacker) lister(input Input) lister {
	if recordingName.MatchString(input.Name) {
		return nil
	}
	content, err := gunzipped(input.Open)()
	if err != nil {
		return nil
	}
	defer content.Close()
	const tarMagicAt = 257
	head := make([]byte, tarMagicAt+len("ustar "))
	_, _ = io.ReadFull(content, head) // What is missing stays zero.
	switch start, magic := string(head[:4]), string(head[tarMagicAt:]); {
	case start == "PK\x03\x04", start == "PK\x05\x06":
		return u.listZIP
	case magic == "ustar\x00", magic == "ustar ":
		return u.listTar
	}
	return nil
}

// counts reports whether an entry is one to list, and fails if there are too many.
func (u *unpacker) counts(name string, regular bool) (bool, error) {
	if u.members++; u.members > maxMembers {
		return false, errMembers
	}
	hidden := func(part string) bool {
		return part == "__MACOSX" || strings.HasPrefix(part, ".") && strings.Trim(part, ".") != ""
	}
	return regular && !slices.ContainsFunc(strings.Split(name, "/"), hidden), nil
}

var errWorkbook = errors.New("an office document")

func (u *unpacker) listZIP(archive Input, size int64, each func(string, int64, Input) error) error {
	content := &rationed{ReaderAt: &seekable{open: archive.Open, cursors: u.cursors}, left: maxDirectory}
	directory, err := zip.NewReader(content, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // No name is used as a path.
		return explain(err)
	}
	content.left = math.MaxInt64
	isOffice := func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "META-INF/manifest.xml" }
	if slices.ContainsFunc(directory.File, isOffice) {
		return errWorkbook
	}
	for _, file := range directory.File {
		name, member := strings.ReplaceAll(file.Name, `\`, "/"), Input{}
		counts, err := u.counts(name, file.Mode().IsRegular() && !strings.HasSuffix(name, "/"))
		const encrypted = 1
		if file.Flags&encrypted != 0 {
			member.err = errEncrypted
		}
		size := int64(file.UncompressedSize64)
		member.open = func() (io.ReadCloser, error) {
			content, err := file.Open()
			if err != nil {
				return nil, explain(err)
			}
			return &sized{content, size}, nil
		}
		if counts {
			err = each(name, size, member)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rationed stops a directory of millions of names before it fills the memory.
type rationed struct {
	io.ReaderAt
	left int64
}

func (r *rationed) ReadAt(p []byte, offset int64) (int, error) {
	if r.left -= int64(len(p)); r.left < 0 {
		return 0, errMembers
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func (u *unpacker) listTar(archive Input, _ int64, each func(string, int64, Input) error) error {
	content := &seekable{open: gunzipped(archive.Open), cursors: u.cursors}
	stream := io.NewSectionReader(content, 0, math.MaxInt64)
	for entries := tar.NewReader(stream); ; {
		header, err := entries.Next()
		if errors.Is(err, io.EOF) { // The checksum of packed data comes after all of it.
			_, err = io.Copy(io.Discard, stream)
			return explain(err)
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return explain(err)
		}
		offset, _ := stream.Seek(0, io.SeekCurrent)
		size := header.Size
		member := Input{open: func() (io.ReadCloser, error) {
			return &sized{io.NopCloser(io.NewSectionReader(content, offset, size)), size}, nil
		}}
		if isSparse(header) {
			member.err = errSparse
		}
		counts, err := u.counts(header.Name, header.Typeflag == tar.TypeReg || member.err != nil)
		if counts {
			err = each(strings.TrimPrefix(header.Name, "./"), size, member)
		}
		if err != nil {
			return err
		}
	}
}

func isSparse(header *tar.Header) bool {
	for key := range header.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return true
		}
	}
	return header.Typeflag == tar.TypeGNUSparse
}

// gunzipped undoes gzip, if there is any. A plain file stays one that can be read at an offset.
func gunzipped(open opener) opener {
	return func() (io.ReadCloser, error) {
		content, err := open()
		if err != nil {
			return nil, err
		}
		if file, ok := content.(io.ReaderAt); ok {
			var magic [2]byte
			if _, _ = file.ReadAt(magic[:], 0); string(magic[:]) != "\x1F\x8B" {
				return content, nil
			}
		}
		unpacked, err := gunzip.NewReader(content)
		if err != nil {
			content.Close()
			return nil, err
		}
		return struct {
			io.Reader
			io.Closer
		}{unpacked, content}, nil
	}
}

// sized is a file in an archive. If it ends early, its last line or frame must not pass for a whole one.
type sized struct {
	io.ReadCloser
	left int64
}

func (s *sized) Read(p []byte) (int, error) {
	n, err := s.ReadCloser.Read(p)
	if s.left -= int64(n); errors.Is(err, io.EOF) && s.left > 0 {
		err = errCut
	}
	return n, explain(err)
}

// explain puts the libraries' errors into the user's terms.
func explain(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, gunzip.ErrCut):
		return errCut
	case corrupt, errors.Is(err, zip.ErrChecksum), errors.Is(err, zip.ErrFormat), errors.Is(err, tar.ErrHeader):
		return errCorrupt
	case errors.Is(err, zip.ErrAlgorithm):
		return errMethod
	}
	return err
}

// inArchive finds the files that a path such as passes.zip/2018/one.kss names. One
// that is named alone counts as any other file on a command line.
func inArchive(path string, list func(archive string) []Input) []Input {
	path = filepath.Clean(path)
	archive := path
	for !isRegular(archive) {
		if filepath.Dir(archive) == archive {
			return nil
		}
		archive = filepath.Dir(archive)
	}
	var found []Input
	for _, input := range list(archive) {
		switch {
		case input.Name == archive && !input.InFolder:
			err := cmp.Or(input.err, fmt.Errorf("%s is no archive; check the name", archive))
			return []Input{{Name: path, err: err}}
		case input.Name == path:
			input.InFolder, input.InArchive = false, false
			found = append(found, input)
		case strings.HasPrefix(input.Name, path+string(filepath.Separator)):
			found = append(found, input)
		}
	}
	if found == nil {
		return []Input{{Name: path, err: errors.New("the archive has no such file; check the name")}}
	}
	return found
}
