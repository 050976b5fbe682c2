package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sidsd/sidsd/internal/config"
)

// readNumbersAsTyped makes the number flags of a command, and of all below it,
// read what the config does. By itself pflag refuses 7,5 and reads 010 as eight.
func readNumbersAsTyped(command *cobra.Command) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if numberType.MatchString(flag.Value.Type()) {
			placeholder, _ := pflag.UnquoteUsage(flag)
			flag.Value = numberFlag{Value: flag.Value, degrees: placeholder == "DEGREES", hours: flag.Name == "hours"}
		}
	})
	for _, child := range command.Commands() {
		readNumbersAsTyped(child)
	}
}

var (
	numberType = regexp.MustCompile(`^(u?int|float)\d*$`)
	degreeSign = regexp.MustCompile(`(?i) *([°º˚]|deg|degrees?) *$`)
)

// A numberFlag hands one of pflag's own values a number in Go's spelling.
type numberFlag struct {
	pflag.Value
	degrees, hours bool // the unit that may follow the number
}

func (f numberFlag) Set(text string) error {
	if f.degrees {
		text = degreeSign.ReplaceAllString(text, "")
	}
	value, err := config.ParseNumber(text, "write digits, with no unit")
	if err != nil && f.hours {
		if length, lengthErr := config.ParseDuration(text); lengthErr == nil {
			value, err = length.Hours(), nil
		}
	}
	switch {
	case err != nil:
		return err
	case !strings.HasPrefix(f.Type(), "float") && value != math.Trunc(value):
		return errors.New("write a whole number")
	case f.Value.Set(strconv.FormatFloat(value, 'f', -1, 64)) != nil:
		return errors.New("it is out of range")
	}
	return nil
}

// explainFlagError puts a switch's error, which pflag takes from strconv, in plain words.
func explainFlagError(_ *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok && bad.GetFlag().Value.Type() == "bool" {
		return fmt.Errorf("--%s cannot be %q; give it with no value, or leave it out",
			bad.GetFlag().Name, bad.GetValue())
	}
	return err
}
