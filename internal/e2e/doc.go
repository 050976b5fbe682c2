// Package e2e tests the whole program, as a process between TNCs and servers on
// loopback. "go test -short" leaves it out.
package e2e
