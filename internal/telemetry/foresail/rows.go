package foresail

import (
	"fmt"
	"slices"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

// A row makes one row of a table.
type row func(key, label string) tm.Item

// A member is one of several like things, as keys and labels name it.
type member struct{ key, label string }

var (
	axes   = []member{{"x", "X"}, {"y", "Y"}, {"z", "Z"}}
	panels = []member{{"neg_x", "-X"}, {"pos_x", "+X"}, {"neg_y", "-Y"}, {"pos_y", "+Y"}}
	// In the order of their bits.
	switches = []member{
		{"pate_batt", "PATE battery"}, {"pb_batt", "Plasma brake battery"}, {"pb_3v6", "Plasma brake 3.6 V"},
		{"cam", "Camera"}, {"mag", "Magnetometer"}, {"obc", "OBC"}, {"uhf", "UHF"}, {"adcs", "ADCS"},
	}
)

// each makes a row for each member, whose names replace the %s in key and label.
func each(members []member, item row, key, label string) (layout tm.Layout) {
	for _, m := range members {
		layout = append(layout, item(fmt.Sprintf(key, m.key), fmt.Sprintf(label, m.label)))
	}
	return layout
}

func in(item row, unit string) row {
	return func(key, label string) tm.Item { return item(key, label).In(unit) }
}

func raw(item row) row { return in(item, tm.UnitRaw) }

func float(decimals int) row {
	return func(key, label string) tm.Item { return tm.F32(key, label, decimals) }
}

func celsius(key, label string) tm.Item { return tm.I16(key, label).Per(10, "°C", 1) }

// switchBits is a byte with a flag for each power switch.
func switchBits(key, label, flagKey, flagLabel string) tm.Item {
	item := tm.U8(key, label).Raw()
	for bit, m := range switches {
		item = item.With(tm.Flag(bit, fmt.Sprintf(flagKey, m.key), fmt.Sprintf(flagLabel, m.label)))
	}
	return item
}

func join(parts ...tm.Layout) tm.Layout { return slices.Concat(parts...) }
