package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestNoFlagRefusesAValueInGosWords(t *testing.T) {
	goText := regexp.MustCompile(`strconv|Parse[A-Z]|invalid syntax|value out of range|\btime: |parsing |netip`)
	var walk func(*cobra.Command)
	walk = func(command *cobra.Command) {
		command.InitDefaultHelpFlag()
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			for _, value := range []string{"", "x", "10°", "1.5", "1e99", "1e999", `"`} {
				err := command.ParseFlags([]string{"--" + flag.Name + "=" + value})
				if err != nil && goText.MatchString(command.FlagErrorFunc()(command, err).Error()) {
					t.Errorf("%s: %v", command.CommandPath(), err)
				}
			}
		})
		for _, child := range command.Commands() {
			walk(child)
		}
	}
	walk(new(app).rootCommand())
}

func TestNumberFlagsReadWhatPeopleType(t *testing.T) {
	for _, c := range []struct{ command, flag, typed, want string }{
		{"passes", "min-elevation", "10°", "10"},
		{"passes", "min-elevation", "7,5 deg", "7.5"},
		{"passes", "min-elevation", "NaN", "not a number"},
		{"passes", "hours", "3d", "72"},
		{"passes", "hours", "10°", "not a number"},
		{"serve", "burst", "010", "10"},
		{"serve", "burst", "5,000", "two ways"},
		{"serve", "burst", "1.5", "whole number"},
	} {
		command, _, err := new(app).rootCommand().Find([]string{c.command})
		if err != nil {
			t.Fatal(err)
		}
		value := command.Flags().Lookup(c.flag).Value
		if err := value.Set(c.typed); err == nil && value.String() != c.want || err != nil && !strings.Contains(err.Error(), " "+c.want) {
			t.Errorf("%+v: got %v, %v", c, value, err)
		}
	}
}
