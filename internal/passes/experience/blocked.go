package experience

import (
	"cmp"
	"slices"
)

const (
	// A cell hears if it has over this share of the steps that the best directions have at its elevation.
	hearingShare = 0.25
	// An arc is deaf if it has under deafShare of them, and should have had enough to tell.
	deafShare                    = 0.12
	fewestInArc, fewestInAColumn = 15, 2
)

// An arc is some columns in a row, clockwise.
type arc struct{ first, width int }

func (a arc) column(i int) int { return (a.first + i) % columns }

// blocked finds what stands on the horizon. An obstacle hides all that is below its top, so
// each row is searched only within the arcs of the row under it.
func (k *sky) blocked() []Sector {
	var expected [columns][rows]float32
	for row := range rows {
		share := k.bestShare(row)
		for column := range columns {
			expected[column][row] = share * k.Steps[column][row]
		}
	}
	return k.blockedAbove(arc{0, columns}, 0, &expected)
}

// bestShare is the share of steps with a frame in the quarter of a row's steps where that is highest.
func (k *sky) bestShare(row int) float32 {
	var order []int
	var all, steps, heard float32
	for column := range columns {
		if k.Steps[column][row] > 0 {
			order, all = append(order, column), all+k.Steps[column][row]
		}
	}
	share := func(column int) float32 { return k.Heard[column][row] / k.Steps[column][row] }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(share(b), share(a)) })
	for _, column := range order {
		if steps, heard = steps+k.Steps[column][row], heard+k.Heard[column][row]; steps >= all/4 {
			return heard / steps
		}
	}
	return 0
}

func (k *sky) blockedAbove(within arc, row int, expected *[columns][rows]float32) (sectors []Sector) {
	if row == rows {
		return nil
	}
	hears := func(column int) bool { return k.Heard[column][row] > hearingShare*expected[column][row] }
	for _, a := range within.split(hears) {
		higher := k.blockedAbove(a, row+1, expected)
		// Sky that no satellite has crossed, as near the pole, is not known to be blocked.
		for a.width > 0 && expected[a.column(0)][row] == 0 {
			a = arc{a.column(1), a.width - 1}
		}
		for a.width > 0 && expected[a.column(a.width-1)][row] == 0 {
			a.width--
		}
		var heard, due float32
		for i := range a.width {
			heard, due = heard+k.Heard[a.column(i)][row], due+expected[a.column(i)][row]
		}
		own := Sector{[2]int{a.first * CellWidth, (a.column(a.width-1+columns) + 1) * CellWidth},
			(row + 1) * CellHeight}
		covered := slices.ContainsFunc(higher, func(s Sector) bool { return s.Azimuth == own.Azimuth })
		if !covered && due >= float32(max(fewestInArc, fewestInAColumn*a.width)) && heard <= deafShare*due {
			sectors = append(sectors, own)
		}
		sectors = append(sectors, higher...)
	}
	return sectors
}

// split returns the parts of an arc between the columns that hear.
func (a arc) split(hears func(column int) bool) (parts []arc) {
	if a.width == columns { // It has no ends, so it is cut open at one that hears.
		for a.first = 0; a.first < columns && !hears(a.first); {
			a.first++
		}
		a.first %= columns
	}
	width := 0
	for i := range a.width + 1 {
		if i < a.width && !hears(a.column(i)) {
			width++
		} else if width > 0 {
			parts, width = append(parts, arc{a.column(i - width), width}), 0
		}
	}
	return parts
}
