package process

import "testing"

func TestAListCannotSpeakToABatchFile(t *testing.T) {
	for text, want := range map[string]string{
		"UWE-3": "UWE-3", "2026-08-08T12:34:56Z": "2026-08-08T12:34:56Z", "GMSK 9k6/AX.25": "GMSK 9k6/AX.25",
		`x" & calc | %PATH% ^<>!`: "x_ _ calc _ _PATH_ ____", "$(calc);`'“": "__calc_____",
	} {
		if got := withoutShellSyntax(text); got != want {
			t.Errorf("%s gave %s, want %s", text, got, want)
		}
	}
}
