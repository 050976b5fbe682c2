// Package salvage reads what rows it can from a damaged SQLite file, without
// SQLite. It judges every page on its own, so it needs neither the header nor
// the b-trees to be whole. It never writes.
//
// SQLite keeps no checksums in the main file, so damage inside a value goes
// unseen: the caller must check what it is given. Text is taken to be UTF-8.
package salvage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Row is one record. Nothing says which table or index it belongs to; rows of
// sqlite_schema and sqlite_sequence, and the entries of indexes, come too.
type Row struct {
	// Table is true for a row from a table leaf page, and false for one from
	// a leaf or interior page of an index or a WITHOUT ROWID table.
	Table bool
	// ID is the rowid, when Table is true.
	ID int64
	// Values holds nil, int64, float64, string and []byte, and may be kept.
	// They are as stored: an INTEGER PRIMARY KEY is nil, a whole REAL may be
	// an int64, and a WITHOUT ROWID table has its key columns first.
	Values []any
}

// Scan calls each, in page order, for every row it can read from the database
// at path with the committed part of its write-ahead log laid over it.
// pageSize, in bytes, is used when the header is unreadable or fits the pages
// less well. Scan stops at the first error from each and returns it. Damage is
// no error, but a file that cannot be opened is.
//
// Closing a file drops the POSIX locks that the process holds on it, so close
// every connection to the database first.
func Scan(path string, pageSize int, each func(Row) error) error {
	if !validPageSize(pageSize) {
		return fmt.Errorf("page size %d is not a power of two from %d to %d", pageSize, minPageSize, maxPageSize)
	}
	file, main, err := open(path)
	if err != nil {
		return fmt.Errorf("opening the damaged database: %w", err)
	}
	defer func() { _ = file.Close() }()

	var log writeAheadLog
	switch file, content, err := open(path + "-wal"); {
	case err == nil:
		defer func() { _ = file.Close() }()
		log = readLog(content)
	case !errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("opening the log of the damaged database: %w", err)
	}
	return newPager(main, log, pageSize).scan(each)
}

func open(path string) (*os.File, *io.SectionReader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := file.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = fmt.Errorf("%s is not a regular file", path)
	}
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return file, io.NewSectionReader(file, 0, info.Size()), nil
}
