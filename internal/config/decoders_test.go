package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestDecoderKeys(t *testing.T) {
	const satellite = "satellites: [{name: A, norad: 1, decoder: %q}]"
	for text, want := range map[string]string{
		`decoders: {urls: ["https://example.org/{NAME}.ksy", "https://example.org/?id={name}"]}`: "",
		`decoders: {urls: ["https://example.org/mysat.ksy"]}`:                                    "needs {name} in its path",
		`decoders: {urls: ["https://{name}.example.org/{name}"]}`:                                "not in its host",
		`decoders: {urls: ["https://example.org/#{name}"]}`:                                      "needs {name} in its path",
		fmt.Sprintf(satellite, "my-sat.ksy"):                                                     "",
		fmt.Sprintf(satellite, "../mysat"):                                                       "write the definition's meta/id",
	} {
		_, err := ParseAlone("config.yaml", []byte(text))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
