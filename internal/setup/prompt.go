package setup

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// An Interview asks for what the flags left open.
type Interview struct {
	In   io.Reader
	Out  io.Writer
	Echo bool // Repeat the answers, which no terminal has shown.
	Yes  bool // Ask nothing, and take the defaults.

	TNCs    func() []TNC // What to offer.
	Dongles func() []TNC
	SatYAML []string // Folders of SatYAML files.

	lines *bufio.Scanner
	last  string // The last answer, as it was given.
	again bool   // It is to serve for the next question too.
}

type question struct {
	text     string
	fallback string // What an empty answer means.
	flag     string // The flag to name if no answer comes; "" if the fallback will do.
	secret   bool   // The answer is not repeated.
	accept   func(answer string) error
}

func (v *Interview) say(format string, args ...any) {
	if !v.Yes {
		fmt.Fprintf(v.Out, format+"\n", args...)
	}
}

// ask repeats a question until its answer is accepted.
func (v *Interview) ask(ctx context.Context, q question) error {
	if v.Yes {
		if q.fallback == "" && q.flag != "" {
			return inputf("%s is missing; add it, or leave out --yes to be asked", q.flag)
		}
		return q.accept(q.fallback)
	}
	prompt := q.text
	if q.fallback != "" {
		prompt += " [" + q.fallback + "]"
	}
	for refused := false; ; refused = true {
		fmt.Fprint(v.Out, prompt, ": ")
		answer, err := v.read(ctx)
		if q.secret && (v.Echo || err != nil) {
			v.say("")
		} else if v.Echo || err != nil {
			v.say("%s", escape.Printable(answer, 200))
		}
		switch v.last = answer; {
		case errors.Is(err, io.EOF) && q.flag != "":
			return inputf("the input ended, and nothing was written; answer every question, or give %s", q.flag)
		case errors.Is(err, io.EOF) && refused: // The fallback is not what was meant.
			return inputf("the input ended with no good answer to %q, and nothing was written", q.text)
		case err != nil && !errors.Is(err, io.EOF):
			return err
		case answer == "":
			answer = q.fallback
		}
		if answer == "" && q.flag != "" {
			v.say("  This one is needed. Ctrl-C leaves without writing anything.")
		} else if err := q.accept(answer); err != nil {
			v.say("  %s", escape.Printable(err.Error(), 600))
		} else {
			return nil
		}
	}
}

func (v *Interview) read(ctx context.Context) (string, error) {
	if v.again {
		v.again = false
		return v.last, nil
	}
	if v.lines == nil {
		v.lines = bufio.NewScanner(v.In)
	}
	scanned := make(chan bool, 1)
	go func() { scanned <- v.lines.Scan() }() // A read cannot be interrupted, so this may end with the process.
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case ok := <-scanned:
		if ok {
			return unquoted(strings.TrimSpace(strings.TrimPrefix(v.lines.Text(), "\ufeff"))), nil
		}
	}
	if err := v.lines.Err(); err != nil {
		return "", inputf("cannot read the answers: %w", err)
	}
	// On Windows, Ctrl-C ends a terminal's input just before it is signalled. Taken for
	// the end of the answers, it would accept every default and write the config.
	if !v.Echo && runtime.GOOS == "windows" {
		if err := wait.For(ctx, time.Second); err != nil {
			return "", err
		}
	}
	return "", io.EOF
}

// unquoted drops the quotes that Windows puts around a path that is copied or dragged.
func unquoted(answer string) string {
	if strings.Count(answer, `"`) == 2 && answer[0] == '"' && answer[len(answer)-1] == '"' {
		return answer[1 : len(answer)-1]
	}
	return answer
}

func (v *Interview) confirm(ctx context.Context, text, fallback string) (yes bool, err error) {
	err = v.ask(ctx, question{text: text + " (yes/no)", fallback: fallback, accept: func(answer string) error {
		switch strings.ToLower(answer) {
		case "y", "yes":
			yes = true
		case "n", "no":
		default:
			return errors.New("answer yes or no")
		}
		return nil
	}})
	return yes, err
}
