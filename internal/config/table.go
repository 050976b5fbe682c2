package config

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/viper"
)

// A table is one group of keys. It remembers which keys were asked for, so
// that the rest can be reported as unknown.
type table struct {
	path     string
	values   map[string]any
	settings *viper.Viper // Nil inside a list, whose keys have no variables.
	report   *Error
	known    []string
	faulty   map[string]bool
	bound    map[string]bool // Keys that a variable can override.
	children []*table
	// misshapen is set when something else stood in the table's place. That is
	// one mistake, so its missing keys are not reported too.
	misshapen bool
}

// newRoot gives viper only the variables: it would take time in the square of
// the number of keys to merge the file.
func newRoot(values map[string]any, report *Error) *table {
	return &table{
		values: values, settings: viper.New(), report: report, faulty: map[string]bool{}, bound: map[string]bool{},
	}
}

func (t *table) variable(key string) string {
	return "SIDSD_" + strings.ToUpper(strings.ReplaceAll(join(t.path, key), ".", "_"))
}

// get returns what the file has for key, or nil, and makes the key known.
func (t *table) get(key string) any {
	if !slices.Contains(t.known, key) {
		t.known = append(t.known, key)
	}
	return t.values[key]
}

// scalar is get, with the key's variable taking precedence.
func (t *table) scalar(key string) any {
	value := t.get(key)
	if t.settings == nil {
		return value
	}
	// Binding key by key, unlike AutomaticEnv, keeps a stray SIDSD_LOG from
	// hiding the whole section. BindEnv fails only when given no arguments.
	_ = t.settings.BindEnv(join(t.path, key), t.variable(key))
	t.bound[key] = true
	if override := t.settings.Get(join(t.path, key)); override != nil {
		return override
	}
	return value
}

// has reports whether a scalar key was given a value, good or bad.
func (t *table) has(key string) bool {
	value := t.scalar(key)
	return value != nil && value != ""
}

// fail reports a mistake in key, or in the table itself if key is empty.
func (t *table) fail(key, format string, args ...any) {
	t.faulty[key] = true
	where := strings.TrimSuffix(join(t.path, key), ".")
	if t.bound[key] && os.Getenv(t.variable(key)) != "" {
		where += " (from " + t.variable(key) + ")"
	}
	t.report.add("%s: %s", where, fmt.Sprintf(format, args...))
}

func (t *table) missing(key, fix string) {
	if !t.misshapen && !t.faulty[key] {
		t.fail(key, "is missing; %s", fix)
	}
}

func (t *table) child(key string, value any, settings *viper.Viper) *table {
	values, ok := value.(map[string]any)
	child := &table{
		path: join(t.path, key), values: values, settings: settings, report: t.report,
		faulty: map[string]bool{}, bound: map[string]bool{},
	}
	if !ok && value != nil && value != "" {
		child.misshapen = true
		t.report.add(`%s: needs keys under it; `+
			`write each as "key: value" on its own indented line, as in config.example.yaml`, child.path)
	}
	t.children = append(t.children, child)
	return child
}

// table returns the group of keys under key, which is empty if it is absent.
func (t *table) table(key string) *table { return t.child(key, t.get(key), t.settings) }

// The most entries in a list. Each satellite is checked against the other lists.
const maxSatellites, maxEntries = 10_000, 1000

// items returns the list under key, or as much of it as is allowed.
func (t *table) items(key string, most int) []any {
	items := asList(t.get(key))
	if len(items) > most {
		t.fail(key, "has %d entries; keep at most %d", len(items), most)
	}
	return items[:min(len(items), most)]
}

// tables returns the entries of the list under key.
func (t *table) tables(key string, most int) (entries []*table) {
	for i, item := range t.items(key, most) {
		entries = append(entries, t.child(fmt.Sprintf("%s[%d]", key, i), item, nil))
	}
	return entries
}

var windowsVariable = regexp.MustCompile(`^%\w+%`)

// InHome reports whether a path starts with the ~ that stands for the user's folder.
func InHome(path string) bool { return strings.HasPrefix(filepath.ToSlash(path), "~/") }

// resolve makes a path relative to the config file, not to wherever the
// command happens to run.
func (t *table) resolve(path string) (string, error) {
	if strings.ContainsFunc(path, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) }) {
		return "", errInvisible
	}
	if variable := windowsVariable.FindString(path); variable != "" && runtime.GOOS == "windows" {
		return "", fmt.Errorf(`%s is not filled in here; write the full path, or start with ~\ for your user's folder`,
			variable)
	}
	if InHome(path) {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", fmt.Errorf("cannot expand ~ (%w); write the full path", err)
		}
		return filepath.Join(home, path[2:]), nil
	}
	if strings.Contains(path, "://") {
		return "", fmt.Errorf("%s is a URL; write the path of a file on this computer", quote(path))
	}
	if filepath.IsAbs(path) {
		return filepath.Clean(path), nil
	}
	return filepath.Join(filepath.Dir(t.report.Path), path), nil
}

// A parser turns what was typed, which is never empty, into a value. Its error
// gives the cause and the fix.
type parser[T any] func(text string) (T, error)

func convert[T any](t *table, key string, value any, parse parser[T]) (result T, ok bool) {
	text, ok := value.(string)
	switch {
	case t.report.full(): // The config is refused already, and no more is shown.
	case !ok:
		t.fail(key, "needs a single value, not a list or keys; remove the brackets or the lines under it")
	case text == "":
		t.fail(key, "is empty; fill it in or remove it")
	case strings.ContainsRune(text, utf8.RuneError):
		t.fail(key, "holds a character that is not UTF-8; save the file as UTF-8")
	case strings.IndexAny(text, "“”„‘’") == 0:
		t.fail(key, `is in curly quotes; use straight ones (") or none`)
	default:
		parsed, err := parse(text)
		if err == nil {
			return parsed, true
		}
		t.fail(key, "%v", err)
	}
	return result, false
}

// optional reads a scalar key, giving fallback if it is absent or wrong.
func optional[T any](t *table, key string, fallback T, parse parser[T]) T {
	if t.has(key) {
		if value, ok := convert(t, key, t.scalar(key), parse); ok {
			return value
		}
	}
	return fallback
}

// required reads a scalar key, and offers fix if it is absent.
func required[T any](t *table, key, fix string, parse parser[T]) (zero T) {
	if !t.has(key) {
		t.missing(key, fix)
	}
	return optional(t, key, zero, parse)
}

// list reads a key that holds any number of scalars.
func list[T any](t *table, key string, parse parser[T]) (values []T) {
	for i, item := range t.items(key, maxEntries) {
		if value, ok := convert(t, fmt.Sprintf("%s[%d]", key, i), item, parse); ok {
			values = append(values, value)
		}
	}
	return values
}

// unique remembers which list entry first used each value of one key.
type unique map[string]string

func (u unique) check(t *table, key, value, fix string) {
	if value == "" {
		return
	}
	if first, taken := u[strings.ToLower(value)]; taken {
		t.fail(key, "%s is already used by %s; %s", quote(value), first, fix)
		return
	}
	u[strings.ToLower(value)] = t.path
}

func (u unique) name(t *table) string {
	name := required(t, "name", "give the entry a short name", parseName)
	u.check(t, "name", name, "choose another name")
	return name
}
