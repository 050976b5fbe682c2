package config

import (
	"slices"
	"strings"
	"time"
)

const maxAlerts = 16

// An Alert is a way to tell a person. Exactly one of URL, Command and Heartbeat is set.
// Each of them may be a secret as a whole: do not log it.
type Alert struct {
	Name      string // Its place in the config, like "alerts[0]".
	URL       string
	Command   []string // It runs in the config's folder, with the message on its standard input.
	Heartbeat string

	JSON      bool
	TokenFile string
	After     time.Duration // How long a problem must last.
	News      bool
	Summary   bool
}

// Target is the URL or the command, by which an alert is known again after a restart.
func (a *Alert) Target() string { return a.URL + a.Heartbeat + strings.Join(a.Command, "\x00") }

// Token reads the token from its file, afresh on each call. It returns "" if there is none.
func (a *Alert) Token() (string, error) { return Destination{TokenFile: a.TokenFile}.Token() }

func readAlerts(entries []*table) (alerts []Alert) {
	for _, t := range entries {
		a := Alert{
			Name:      t.path,
			URL:       optional(t, "url", "", ParseURL),
			Command:   readCommand(t),
			Heartbeat: optional(t, "heartbeat", "", ParseURL),

			JSON:      optional(t, "format", "text", oneOf("text", "json")) == "json",
			TokenFile: optional(t, "token_file", "", t.resolve),
			After:     optional(t, "after", 10*time.Minute, duration(0, 7*day)),
			News:      optional(t, "news", false, parseBool),
			Summary:   optional(t, "summary", false, parseBool),
		}
		checkAlert(t, &a)
		same := slices.IndexFunc(alerts, func(other Alert) bool { return other.Target() == a.Target() })
		if same >= 0 && a.Target() != "" {
			t.fail("", "goes where %s does; keep one, or each message would come twice", alerts[same].Name)
		}
		alerts = append(alerts, a)
	}
	return alerts
}

func checkAlert(t *table, a *Alert) {
	kinds := slices.DeleteFunc([]string{"url", "command", "heartbeat"}, func(key string) bool { return !t.has(key) })
	if _, inline := t.values["token"]; inline {
		t.fail("token", "a secret does not belong in a file that gets shared; "+
			"name a file that holds it with token_file")
	}
	refuse := func(kind string, keys ...string) {
		for _, key := range keys {
			if t.has(key) {
				t.fail(key, "has no effect on %s; remove it", kind)
			}
		}
	}
	switch {
	case len(kinds) == 0:
		t.missing("url", `write it like "url: https://ntfy.sh/YOUR_TOPIC", or use command or heartbeat`)
	case len(kinds) > 1:
		t.fail("", "has both %s and %s; keep one, or make two entries", kinds[0], kinds[1])
	case kinds[0] == "heartbeat":
		refuse("a heartbeat, which carries no message", "format", "after", "news", "summary")
	case kinds[0] == "command":
		if refuse("a command", "token_file"); len(a.Command) == 0 && len(t.faulty) == 0 {
			t.fail("command", "is empty; write the program and its arguments")
		}
	}
}
