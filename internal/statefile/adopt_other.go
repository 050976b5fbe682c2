//go:build !unix

package statefile

func adopt(string) error { return nil }
