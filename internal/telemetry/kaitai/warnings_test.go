package kaitai

import (
	"fmt"
	"strings"
	"testing"
)

func TestFieldLinesThatGiveNothingAreNamed(t *testing.T) {
	const definition = `meta: {id: t}
doc: |
  %s
seq:
  - {id: n, type: u1}
  - {id: cells, type: cell, repeat: expr, repeat-expr: 1}
  - id: body
    type: {switch-on: n, cases: {1: cell, 2: other, _: u1}}
instances:
  first: {value: "cells[0]"}
types:
  cell: {seq: [{id: mv, type: u1}]}
  other: {seq: [{id: ma, type: u1}]}
`
	for line, want := range map[string]string{
		":field a: n": "", ":field a: cells.0.mv": "", ":field a___: cells.___.mv": "", ":field a: cells[0].mv": "",
		":field a: body.ma": "", ":field a: body": "", ":field a: first.mv": "", ":field <b>Cell (mV)</b>: n": "",
		":field a: m":          `t.ksy:3: the field a never gets a value: t has no member "m"`,
		":field a: cells.0.ma": `cells has no member "ma"`,
		":field a: body.mw":    `body has no member "mw"`,
		":field a: n.mv":       `n has no member "mv"`,
		":field a: cells.0":    "cells is a structure",
		":field a n":           "t.ksy:3: this line is ignored",
		":field a,b: n":        "this line is ignored",
	} {
		d, err := loadText(fmt.Sprintf(definition, line))
		if err != nil {
			t.Fatal(err)
		}
		warnings := d.Warnings()
		if want == "" && len(warnings) > 0 || want != "" && (len(warnings) != 1 || !strings.Contains(warnings[0].Error(), want)) {
			t.Errorf("%s: got %v, want %q", line, warnings, want)
		}
	}
}

// A warning about a line must mean that no real frame gets a value from it.
func TestSatNOGSWarningsAreTrue(t *testing.T) {
	for _, s := range samples(t) {
		var doubted []line
		for _, l := range s.definition.lines {
			if new(pathCheck).follow(s.definition.root, l.path) != nil {
				doubted = append(doubted, l)
			}
		}
		only := &Definition{root: s.definition.root, paths: mergePaths(doubted)}
		if fields, _ := only.Decode(s.frame); len(fields) > 0 {
			t.Errorf("%s: there are warnings about %v", s.Decoder, fields)
		}
	}
}
