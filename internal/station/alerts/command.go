package alerts

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os/exec"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/process"
)

// runCommand gives a program the message. Unlike a pass's command, what it leaves
// running is left alone if it ends by itself: a mailer delivers in the background.
func (c *Courier) runCommand(ctx context.Context, message []byte) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	usual := radio.NewCommand(c.config, c.Command)
	var said opening
	cmd := exec.CommandContext(ctx, c.Command[0], c.Command[1:]...)
	cmd.Dir, cmd.Env = usual.Dir, usual.Env
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = bytes.NewReader(message), &said, &said, time.Second
	endWithDescendants(cmd)
	err := cmd.Run()
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return nil
	case ctx.Err() != nil:
		return failure{text: fmt.Sprintf("its command did not end within %v", timeout), fix: "try it by hand"}
	case errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist):
		text := fmt.Sprintf("the program %q is not there", c.Command[0])
		return failure{text: text, fix: "install it, or give its full path"}
	case !exited:
		return process.Explain(c.Command[0], err)
	}
	text := "its command stopped with " + exit.Error()
	if words := strings.TrimSpace(said.String()); words != "" {
		// An argument may be a script with a URL or a key among its words.
		divides := func(r rune) bool { return strings.ContainsRune(` "'/=?&`, r) }
		parts := strings.FieldsFunc(strings.Join(c.Command[1:], " "), divides)
		text += ", after saying: " + strings.ReplaceAll(hide(words, &url.URL{}, parts, shortestKey), "; ", ", ")
	}
	return failure{text: text, fix: "try it by hand"}
}

// An opening keeps the start of what a program prints.
type opening struct{ text []byte }

func (o *opening) Write(text []byte) (int, error) {
	o.text = append(o.text, text[:min(len(text), maxReply-len(o.text))]...)
	return len(text), nil
}

func (o *opening) String() string { return string(o.text) }
