package config

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestAlertsAreRead(t *testing.T) {
	c, err := Parse("config.yaml", []byte(`alerts:
  - {url: "http://127.0.0.1:1/a", format: JSON, token_file: token, after: 1 hour, news: yes, summary: true}
  - command: [mail, -s, sidsd, root]
  - heartbeat: http://127.0.0.1:1/b`), 0)
	want := []Alert{
		{Name: "alerts[0]", URL: "http://127.0.0.1:1/a", JSON: true, TokenFile: "token", After: time.Hour, News: true,
			Summary: true},
		{Name: "alerts[1]", Command: []string{"mail", "-s", "sidsd", "root"}, After: 10 * time.Minute},
		{Name: "alerts[2]", Heartbeat: "http://127.0.0.1:1/b", After: 10 * time.Minute},
	}
	if err != nil || !reflect.DeepEqual(c.Alerts, want) {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestAMistakeInAnAlertIsNamedWithoutItsSecret(t *testing.T) {
	const url = `"http://127.0.0.1:1/hush"`
	for entries, want := range map[string]string{
		`{after: 5m}`:                                  "alerts[0].url: is missing",
		`{url: ntfy.example/hush}`:                     "missing its https://",
		`{url: ` + url + `, command: [a]}`:             "has both url and command",
		`{url: ` + url + `, token: hush}`:              "token_file",
		`{url: ` + url + `, after: 8d}`:                "alerts[0].after: cannot be",
		`{heartbeat: ` + url + `, news: true}`:         "no effect on a heartbeat",
		`{command: [a], token_file: b}`:                "no effect on a command",
		`{command: []}`:                                "is empty",
		`{command: [a, "{name}"]}`:                     "no placeholder",
		`{url: ` + url + `}, {url: ` + url + `}`:       "goes where alerts[0] does",
		url:                                            "needs keys under it",
		strings.Repeat(`{command: [a]},`, maxAlerts+1): "keep at most 16",
	} {
		_, err := Parse("config.yaml", []byte("alerts: ["+entries+"]"), 0)
		if text := fmt.Sprint(err); !strings.Contains(text, want) || strings.Contains(text, "hush") {
			t.Errorf("%s: got %v", entries, err)
		}
	}
}
