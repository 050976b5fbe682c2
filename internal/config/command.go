package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// passPlaceholders are the names that a pass's command may have in braces.
var passPlaceholders = []string{"norad", "name", "frequency", "mode", "baud", "aos", "los", "satyaml"}

// listedPlaceholders are text that the user did not write.
var listedPlaceholders = []string{"name", "mode", "satyaml"}

var bracesForm = regexp.MustCompile(`\{(\w+)\}`)

func readCommand(t *table, placeholders ...string) (args []string) {
	if line, single := t.get("command").(string); single && strings.Contains(line, " ") {
		t.fail("command", `is one line, and no shell splits it; write a list, like [direwolf, -t, "0"]`)
		return nil
	}
	for i, item := range t.items("command", maxEntries) {
		key := fmt.Sprintf("command[%d]", i)
		parse := func(text string) (string, error) { return parseArgument(t, text, args, i, placeholders) }
		if _, braces := item.(map[string]any); braces {
			t.fail(key, `is read as keys; put it in quotes, like "{norad}"`)
		} else if arg, ok := convert(t, key, item, parse); ok {
			args = append(args, arg)
		}
	}
	return args
}

// parseArgument reads the ith item of a command, given the good ones before it.
func parseArgument(t *table, text string, before []string, i int, placeholders []string) (string, error) {
	role := roleAfter(before)
	isScript := role >= script && !strings.HasPrefix(text, "-")
	for _, match := range bracesForm.FindAllStringSubmatch(text, -1) {
		switch name := match[1]; {
		case i == 0:
			return "", fmt.Errorf("the program cannot depend on the pass; "+
				"name a script, and give it %s as an argument", match[0])
		case role != plainArgument && slices.Contains(listedPlaceholders, name):
			return "", fmt.Errorf(`%s comes from a public list, and would be run as code; `+
				`pass it after the script, as in [sh, -c, 'modem "$1"', sh, "%[1]s"]`, match[0])
		case !isScript && !slices.Contains(placeholders, name):
			return "", fmt.Errorf("%s is no placeholder; there are {%s}",
				quote(match[0]), strings.Join(placeholders, "}, {"))
		}
	}
	if InHome(text) {
		return t.resolve(text)
	}
	if isScript {
		return text, nil
	}
	return parseText(text)
}
