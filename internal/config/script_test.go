package config

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func commandError(args ...string) error {
	_, err := following("command: ['"+strings.Join(args, "', '")+"']", "")
	return err
}

func TestAListedNameCannotBeCode(t *testing.T) {
	for _, before := range []string{
		"sh -c", "sh -ce", "/bin/bash -cx", "sh -c -e", "sh -c --", "bash -Eeuc", "sh +c", "bash -c -o pipefail",
		"bash -eoc pipefail", "bash --rcfile x --norc -c", "bash -O extglob -c", "nice -n 5 timeout 9 dash -c", "sh",
		"busybox ash -c", "fish --command", "fish -C x -c", `C:\Git\BASH.EXE -c`, "flock lock -c", "su pi --command",
		"script -qc", "python3.11 -uc", "python3 -W x -c", "python3", "perl -ne", "perl -e x -e", "node --eval", "awk",
		"awk -v a=1", "ssh pi modem", "watch modem", "cmd /c modem", "env -S", "sudo -i modem", `sh -c "$@" sh sh -c`,
	} {
		for _, text := range []string{"echo {name}", "{mode}", "{satyaml}"} {
			if err := commandError(append(strings.Fields(before), text)...); !strings.Contains(fmt.Sprint(err), "as code") {
				t.Errorf("%s %q: got %v", before, text, err)
			}
		}
	}
	for _, before := range []string{
		"modem", "modem -c", "sh modem.sh", "sh -e modem.sh -x", "sh -c x sh", "bash -c -o pipefail x bash 1",
		"python3 -u modem.py -e", "python3 -m modem", "flock lock modem", "env -i A=1 modem", "./script", "sudo modem",
	} {
		if err := commandError(append(strings.Fields(before), "{name}")...); err != nil {
			t.Errorf("%s: %v", before, err)
		}
	}
}

// The shells themselves say which argument they run.
func TestTheScriptIsFoundHoweverTheOptionsAreSpelt(t *testing.T) {
	testenv.Programs(t, "sh", "bash")
	options := []string{"-c", "+c", "-ec", "-cu", "-e", "+x", "-o errexit", "-co errexit", "-oc nounset", "--", "-", "-uf"}
	random, ran := rand.New(rand.NewPCG(1, 2)), 0
	for range 150 {
		args := []string{[]string{"sh", "bash"}[random.IntN(2)]}
		for range 1 + random.IntN(3) {
			args = append(args, strings.Fields(options[random.IntN(len(options))])...)
		}
		args = append(args, "echo ran {name}")
		shell := exec.Command(args[0], args[1:]...)
		shell.Dir = t.TempDir()
		if said, _ := shell.Output(); string(said) == "ran {name}\n" {
			if ran++; commandError(args...) == nil || !slices.Contains(ShellScripts(args), args[len(args)-1]) {
				t.Errorf("%q runs its last argument", args)
			}
		}
	}
	if ran < 30 {
		t.Errorf("only %d spellings ran", ran)
	}
}
