//go:build !linux

package process

// EndLeftovers has nothing to do: Windows ends a job along with sidsd, and other systems keep no record.
func EndLeftovers(string) int { return 0 }
