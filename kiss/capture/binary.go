package capture

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
)

const (
	fend = 0xC0
	fesc = 0xDB

	demodulate = "demodulate it with Direwolf or gr-satellites and use the KISS file from that"
	chooseFile = "use a KISS file, or text with one frame in hex on each line"
)

var errEmpty = notCapture("the file is empty", "check that the program that wrote it received frames")

func notCapture(cause, fix string) error {
	return fmt.Errorf("%w: %s; %s", ErrNotCapture, cause, fix)
}

// signatures match the start of a file, with each byte read as one character.
var signatures = []struct {
	magic     *regexp.Regexp
	kind, fix string
}{
	{regexp.MustCompile(`(?s)^(RIFF|RIFX|RF64)....WAVE`), "a WAV recording", demodulate},
	{regexp.MustCompile(`(?s)^(OggS\x00|fLaC|ID3[\x02-\x04]|\.snd\x00|FORM....AIF|....ftyp|\x1A\x45\xDF\xA3)`), "audio or video", demodulate},
	{regexp.MustCompile(`^PK(\x03\x04|\x05\x06|\x07\x08)`), "a ZIP archive or a workbook", "unpack it, or save the sheet as CSV"},
	{regexp.MustCompile(`^\xD0\xCF\x11\xE0`), "an Office document", "save the sheet as CSV"},
	{regexp.MustCompile(`(?s)^(7z\xBC\xAF|Rar!\x1A|\xFD7zXZ|BZh\d1AY|\x28\xB5\x2F\xFD|\x1F\x8B\x08|.{257}ustar[\x00 ])`), "an archive", "unpack it first"},
	{regexp.MustCompile(`(?s)^(\x89PNG|\xFF\xD8\xFF[\xDB\xE0-\xEF]|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4})`), "an image", chooseFile},
	{regexp.MustCompile(`^((\xD4\xC3|M<)\xB2\xA1|\xA1\xB2\xC3\xD4|\n\r\r\n.\x00)`), "a pcap file", chooseFile},
	{regexp.MustCompile(`^%PDF-`), "a PDF document", chooseFile},
	{regexp.MustCompile(`^(\x7FELF|MZ[\x90\x78\x50]\x00|[\xCE\xCF]\xFA\xED\xFE)`), "a program", chooseFile},
	{regexp.MustCompile(`^SQLite format 3\x00`), "an SQLite database", "export its frames as KISS or CSV"},
}

// refuseOtherFormats refuses the kinds of file that people mistake for captures.
func refuseOtherFormats(head []byte) error {
	var start []rune
	for _, b := range head[:min(len(head), 264)] {
		start = append(start, rune(b))
	}
	text := string(start)
	for _, s := range signatures {
		if s.magic.MatchString(text) {
			return notCapture("this is "+s.kind, s.fix)
		}
	}
	return nil
}

// looksLikeKISS weighs the evidence, roughly in bits, that the C0 bytes in
// head are delimiters. Any binary file has some, and one in sixteen of them is
// followed by the type byte of a data frame.
//
// In a file of CCSDS packets, C0 00 is in every header, and cutting there gives what
// looks like frames. So unless the file is delimited at its ends, most frames must
// show by themselves that they start where they seem to.
func looksLikeKISS(head []byte) bool {
	parts := bytes.Split(head, []byte{fend})
	if len(parts) < 3 || isUTF16(head) {
		return false
	}
	greeting, tail := parts[0], parts[len(parts)-1]
	if len(greeting) > 0 && !slices.ContainsFunc(head, isControl) {
		return false // C0 is a letter in the Windows code pages.
	}
	var bits, good, bad, proven int
	greets := len(greeting) > 3 && !slices.ContainsFunc(greeting, func(b byte) bool { return b > '~' || isControl(b) })
	if len(greeting) == 0 || greets {
		bits += 10
	}
	closed := len(bytes.TrimSpace(tail)) == 0
	if closed || tail[0] == 0 {
		bits += 8
	}
	for i, part := range parts[1 : len(parts)-1] {
		if len(part) == 0 {
			continue
		}
		weight := frameEvidence(part)
		bits += weight
		if weight < 0 {
			bad++
		} else if weight > 0 {
			good++
			ownDelimiter := len(parts[i]) == 0 && i > 0
			if ownDelimiter {
				bits += 8
			}
			if ownDelimiter || weight == timestampEvidence || isPacket(part[1:]) {
				proven++
			}
		}
	}
	anchored := len(bytes.TrimSpace(greeting)) == 0 || greets && closed || 2*proven >= good
	return anchored && bits >= 22 && good > 0 && 2*good >= bad
}

const timestampEvidence = 24

func frameEvidence(part []byte) int {
	escapes := bytes.Count(part, []byte{fesc})
	switch {
	case escapes != bytes.Count(part, []byte{fesc, 0xDC})+bytes.Count(part, []byte{fesc, 0xDD}):
		return -3
	case bytes.HasPrefix(part, []byte{9, 0, 0}) && len(part)-escapes == 9:
		return timestampEvidence
	case part[0] == 0:
		return 8
	case part[0]&0x0F == 0, bytes.HasPrefix(part, []byte{fesc, 0xDC}):
		return 4
	case len(part) <= 3:
		return 0 // a setting for the TNC, or an acknowledgement
	}
	return -3
}

func isControl(b byte) bool { return b < ' ' && (b < '\t' || b > '\r') }

func isUTF16(head []byte) bool {
	if bytes.HasPrefix(head, []byte("\xFF\xFE")) || bytes.HasPrefix(head, []byte("\xFE\xFF")) {
		return true
	}
	if len(head) < 8 {
		return false
	}
	for i := 0; i < 8; i += 2 {
		if (head[i] == 0) == (head[i+1] == 0) || head[i]|head[i+1] > '~' {
			return false
		}
	}
	return true
}
