// Package manual reads the README and the pages under docs, for the tests that hold them to the program.
package manual

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// A Page is the text of one, in Markdown.
type Page string

// Read returns every page by its path in the repository.
func Read(t testing.TB) map[string]Page {
	t.Helper()
	repository := os.DirFS(testenv.Root(t))
	// Glob fails only on a bad pattern.
	reference, _ := fs.Glob(repository, "docs/*.md")
	guides, _ := fs.Glob(repository, "docs/*/*.md")
	pages := map[string]Page{}
	for _, name := range append(append(reference, guides...), "README.md") {
		text, err := fs.ReadFile(repository, name)
		if err != nil {
			t.Fatal(err)
		}
		pages[name] = Page(strings.ReplaceAll(string(text), "\r\n", "\n"))
	}
	return pages
}

// A Block is a fenced piece of code, without the indent that it has in a list.
type Block struct{ Language, Text string }

var fenced = regexp.MustCompile("(?s)( *)```(\\w*)(\n.*?) *```")

// Blocks returns the page's, in order.
func (p Page) Blocks() (blocks []Block) {
	for _, match := range fenced.FindAllStringSubmatch(string(p), -1) {
		blocks = append(blocks, Block{match[2], strings.ReplaceAll(match[3], "\n"+match[1], "\n")[1:]})
	}
	return blocks
}

// Prose returns the page without its blocks.
func (p Page) Prose() string { return fenced.ReplaceAllString(string(p), "") }

// IsDefinition reports whether a block is a Kaitai Struct file.
func (b Block) IsDefinition() bool { return b.Language == "yaml" && strings.HasPrefix(b.Text, "meta:") }

// IsConfig reports whether a block has sections of a config.
func (b Block) IsConfig() bool { return b.Language == "yaml" && !b.IsDefinition() }

// IsShell reports whether a block has commands: a script, or a session with prompts and output.
func (b Block) IsShell() bool { return b.Language == "sh" || b.Language == "console" }
