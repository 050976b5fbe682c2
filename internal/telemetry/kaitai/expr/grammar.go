package expr

import (
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar leaves operators in a flat row, for precedence.go to nest. Its
// alternatives all differ in their first token, so it never backtracks far.

type expression struct {
	First *operand     `parser:"@@"`
	Rest  []*operation `parser:"@@*"`
	Then  *expression  `parser:"( '?' @@"`
	Else  *expression  `parser:"  ':' @@ )?"`
}

type operation struct {
	Operator string   `parser:"@( Operator | Sign | 'and' | 'or' )"`
	Operand  *operand `parser:"@@"`
}

type operand struct {
	Nots     []string  `parser:"@'not'*"`
	Signs    []string  `parser:"@( Sign | '~' )*"`
	Atom     *atom     `parser:"@@"`
	Suffixes []*suffix `parser:"@@*"`
}

type atom struct {
	Path    []string      `parser:"  @Name ( '::' @Name )*"`
	Int     string        `parser:"| @Int"`
	Group   *expression   `parser:"| '(' @@ ')'"`
	Float   string        `parser:"| @Float"`
	Strings []string      `parser:"| @String+"`
	Format  string        `parser:"| @Format"`
	Sizeof  string        `parser:"| @Sizeof"`
	Items   []*expression `parser:"| '[' ( @@ ( ',' @@ )* ','? )? ']'"`
}

type suffix struct {
	Member string        `parser:"  '.' @Name"`
	Args   []*expression `parser:"  ( '(' ( @@ ( ',' @@ )* )? ')' )?"`
	Index  *expression   `parser:"| '[' @@ ']'"`
	Cast   string        `parser:"| @Cast"`
}

// parser is built on first use, so that a program with no definition to load
// starts no slower.
var parser = sync.OnceValues(func() (*participle.Parser[expression], error) {
	tokens, err := lexer.NewSimple([]lexer.SimpleRule{
		{Name: "space", Pattern: `(?:\s|\\\n)+`},
		{Name: "Format", Pattern: `f"(?:\\.|\{[^}]*\}|[^"\\{])*"`},
		{Name: "Sizeof", Pattern: `(?:bit)?sizeof\s*<[\w\s:]+>`},
		{Name: "Name", Pattern: `[A-Za-z_]\w*`},
		{Name: "Cast", Pattern: `\.\s*as\s*<[\w\s:\[\]]+>`},
		{Name: "Float", Pattern: `\d*\.\d+(?:[eE][-+]?\d+)?|\d+\.?[eE][-+]?\d+|\d+\.\B`},
		{Name: "Int", Pattern: `\d\w*`},
		{Name: "Mark", Pattern: `::|[()\[\].,?:~]`},
		{Name: "Sign", Pattern: `[-+]`},
		{Name: "Operator", Pattern: `<<|>>|[<>=!]=|[*/%&|^<>]`},
		{Name: "String", Pattern: `'[^']*'|"(?:\\.|[^"\\])*"`},
	})
	if err != nil {
		return nil, err
	}
	return participle.Build[expression](participle.Lexer(tokens))
})
