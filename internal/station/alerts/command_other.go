//go:build !unix

package alerts

import "os/exec"

// endWithDescendants leaves it at killing the program itself.
func endWithDescendants(*exec.Cmd) {}
