package config

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// Decoders says where Kaitai Struct definitions come from.
type Decoders struct {
	Folders []string // They need not exist yet.
	URLs    []string // Each holds NamePlaceholder, and may hold secrets.
}

// Given reports whether there is any place to look.
func (d *Decoders) Given() bool { return len(d.Folders)+len(d.URLs) > 0 }

// NamePlaceholder in a URL stands for a decoder's name.
const NamePlaceholder = "{name}"

var decoderName = regexp.MustCompile(`^\w[\w-]{0,63}$`)

// IsDecoderName reports whether a name can stand in a path or a URL as it is.
func IsDecoderName(name string) bool { return decoderName.MatchString(name) }

func readDecoders(t *table) Decoders {
	return Decoders{Folders: list(t, "folders", t.resolve), URLs: list(t, "urls", parseDecoderURL)}
}

// parseDecoderURL keeps the name out of the host, since a public list supplies it.
func parseDecoderURL(text string) (string, error) {
	text = strings.ReplaceAll(text, strings.ToUpper(NamePlaceholder), NamePlaceholder)
	var filled [2]url.URL
	for i, name := range []string{"a", "b"} {
		address, err := ParseURL(strings.ReplaceAll(text, NamePlaceholder, name))
		if err != nil {
			return "", err
		}
		parsed, err := url.Parse(address)
		if err != nil {
			return "", err
		}
		filled[i] = *parsed
	}
	if filled[0].Host != filled[1].Host || filled[0].RequestURI() == filled[1].RequestURI() {
		return "", fmt.Errorf("needs %s in its path or query, and not in its host; "+
			"write it like https://example.org/ksy/%[1]s.ksy", NamePlaceholder)
	}
	return text, nil
}

func parseDecoder(text string) (string, error) {
	name := strings.TrimSuffix(text, ".ksy")
	if !IsDecoderName(name) {
		return "", fmt.Errorf("cannot be %s; write the definition's meta/id, such as mysat, "+
			"and name its folder under decoders.folders", quote(text))
	}
	return name, nil
}
