package queue

import (
	"slices"
	"strings"
)

// Binding a value costs more than storing it. The frames of a burst or a replay
// nearly always differ only in these columns, so the others are bound once for a batch.
var varyingColumns = []string{
	"digest", "time", "frequency", "azimuth", "elevation", "boot_uptime", "boot_wall", "data", "evidence",
}

// insertAlike takes the shared values, and then each row's own. The places of
// both among writtenColumns are sharedValues and varyingValues.
var insertAlike, sharedValues, varyingValues = planAlike()

func planAlike() (query string, shared, varying []int) {
	var sharedNames, varyingNames []string
	for i, name := range strings.Fields(strings.ReplaceAll(writtenColumns, ",", " ")) {
		if slices.Contains(varyingColumns, name) {
			varying, varyingNames = append(varying, i), append(varyingNames, name)
		} else {
			shared, sharedNames = append(shared, i), append(sharedNames, name)
		}
	}
	query = `INSERT OR FAIL INTO frames (` + strings.Join(append(sharedNames, varyingNames...), ", ") + `)
		SELECT ` + strings.Repeat("?, ", len(shared)) + `* FROM (` + placeholders(batchSize, len(varying)) + `)`
	return query, shared, varying
}

// insertRows writes a batch of Record.appendValues, and returns the last ID.
func (c *conn) insertRows(values []any) (last int64, err error) {
	width := len(values) / batchSize
	args := make([]any, 0, len(sharedValues)+batchSize*len(varyingValues))
	for _, i := range sharedValues {
		args = append(args, values[i])
	}
	for row := range slices.Chunk(values, width) {
		if slices.ContainsFunc(sharedValues, func(i int) bool { return row[i] != values[i] }) {
			return c.exec(insertFrames, values...)
		}
		for _, i := range varyingValues {
			args = append(args, row[i])
		}
	}
	return c.exec(insertAlike, args...)
}
