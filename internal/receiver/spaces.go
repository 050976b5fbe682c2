package receiver

import (
	"bytes"
	"slices"
)

// A spaceConn escapes raw spaces in the URL of a connection's first request.
// The convention's example has them, and net/http would refuse it unread.
//
// Later requests are left alone: finding where they start would take a second
// HTTP parser, which could disagree with the first.
type spaceConn struct {
	tcpConn
	head   []byte // read, and not yet handed on
	mended bool
}

func (c *spaceConn) Read(p []byte) (int, error) {
	for !c.mended && len(p) > 0 {
		n, err := c.tcpConn.Read(p)
		if n == 0 && err != nil {
			return 0, err
		}
		c.head = append(c.head, p[:n]...)
		if bytes.IndexByte(p[:n], '\n') >= 0 || len(c.head) > maxHead {
			c.head, c.mended = escapeSpaces(c.head), true
		}
	}
	if len(c.head) == 0 {
		return c.tcpConn.Read(p)
	}
	n := copy(p, c.head)
	if c.head = c.head[n:]; len(c.head) == 0 {
		c.head = nil
	}
	return n, nil
}

// escapeSpaces changes only the query in the first line.
func escapeSpaces(head []byte) []byte {
	line, _, _ := bytes.Cut(head, []byte("\n"))
	from, to := bytes.IndexByte(line, '?'), bytes.LastIndex(line, []byte(" HTTP/1."))
	if from < 0 || to < from {
		return head
	}
	return slices.Concat(head[:from], bytes.ReplaceAll(head[from:to], []byte(" "), []byte("+")), head[to:])
}
