package bugreport

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

const (
	maxLogLines = 500
	maxLogLine  = 2000
	byHand      = `if you start sidsd yourself, save its log ("sidsd run 2> sidsd.log") and give that as --log`
)

// readLog returns the end of a file, or else of the service's journal.
func readLog(ctx context.Context, file string) (string, error) {
	if file != "" {
		text, err := tail(file)
		return tidy(text), err
	}
	text, complaint, err := ask(ctx, "journalctl", "--unit=sidsd", fmt.Sprint("--lines=", maxLogLines),
		"--output=short-iso", "--utc", "--no-hostname", "--no-pager")
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("there is no journalctl here; " + byHand)
	case strings.Contains(complaint, "not seeing messages") || strings.Contains(complaint, "ermission"):
		return "", errors.New(`you may not read the journal; run "sudo sidsd report"`)
	case err != nil:
		return "", fmt.Errorf("journalctl: %w: %s; %s", err, escape.Printable(complaint, 200), byHand)
	case strings.TrimSpace(text) == "" || strings.Contains(text, "-- No entries --"):
		return "", errors.New("the journal has nothing of the service; " + byHand)
	}
	return tidy(text), nil
}

func tail(path string) (string, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New(path + " is not a plain file")
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	if err != nil {
		return "", fmt.Errorf("%w; check --log", err)
	}
	defer file.Close()
	start := max(info.Size()-maxFile, 0) &^ 1 // PowerShell writes two bytes to a character.
	data, err := io.ReadAll(io.NewSectionReader(file, start, maxFile+1))
	text := string(textfile.Decode(data))
	if start > 0 { // Half a line may have half a secret, which would not be recognised.
		_, text, _ = strings.Cut(text, "\n")
	}
	return text, err
}

// tidy gives the last lines as printable text. Of a line in JSON only the message is kept,
// since its escapes would disguise a secret, and its fields have exact times.
func tidy(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	lines = lines[max(len(lines)-maxLogLines, 0):]
	for i, line := range lines {
		var entry struct{ Time, Level, Message string }
		at := strings.Index(line, `{"`)
		if at >= 0 && json.Unmarshal([]byte(line[at:]), &entry) == nil && entry.Message != "" {
			line = line[:at] + entry.Time + " " + strings.ToUpper(entry.Level) + " " + entry.Message
		}
		lines[i] = escape.Printable(line, maxLogLine)
	}
	return strings.Join(lines, "\n")
}
