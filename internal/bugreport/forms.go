package bugreport

import (
	"regexp"
	"strings"
	"unicode"
)

var urlForm = regexp.MustCompile(`[A-Za-z][A-Za-z0-9+.-]*://[^\s"<>]*[^\s"'<>.,:;)}\]]`)

// A rule replaces what has a certain form. None reaches past the end of its line.
type rule struct {
	form *regexp.Regexp
	with string
}

func newRule(form, with string) rule { return rule{regexp.MustCompile(form), with} }

func apply(rules []rule, text string) string {
	for _, r := range rules {
		text = r.form.ReplaceAllString(text, r.with)
	}
	return text
}

var secretForms = []rule{
	// A mistake in a config quotes the value, and one under station goes on to explain it.
	newRule(`(\bstation\.[a-z_]+(?: \(from \w+\))?: )(?:"|[^"\n]*\d).*`, "${1}"+withheld),
	newRule(`(\b[a-z_]+(?:\[\d+\]|\.[a-z_]+)+(?: \(from \w+\))?: (?:cannot be )?)"[^"\n]*"`, "${1}"+withheld),
	// An alert's failure may name its host, or quote its command.
	newRule(`(\balerts\[\d+\]: )(?:.*?(HTTP \d+ |answered \d+ |exit status \d+))?.*`, "${1}${2}"+withheld),
	newRule(`(?i)((?:token|pass(?:word|wd|code)|secret|key)"?(?:=|": *)|authorization: *(?:\w+ )?|bearer )[^\s&]+`,
		"${1}"+withheld),
	newRule(`(?i)( --?(?:token|pass(?:word|wd|code)?|secret|(?:api-?)?key) )\S+`, "${1}"+withheld),
	newRule(`[\w.+-]+(?::\S+)?@[\w-]+(?:\.[\w-]+)+`, withheld),

	// A modem prints the packets that it hears, the station's own beacon among them. APRS
	// has positions that look like noise, and even puts one in the addressee.
	newRule(`\b([A-Z0-9]{3,6}(?:-\d+)?>)[A-Z0-9-]{2,9}[,:].*`, "${1}"+withheld),
	newRule(`(?i)\b(lat(?:itude)?|lo?ng?|longitude)(["=: ]+)[NSEW]? ?[-+]?\d[\d.,^°'"]*`, "${1}${2}"+withheld),
	newRule(`\b\d{1,3},\d{4,}`, withheld),                                      // 49,7813
	newRule(`\b[NSEW] ?\d{1,3}[ °]+\d\d?[.' ]\d[\d."]*`, withheld),             // N 49 46.8780
	newRule(`\b\d{4,5}\.\d+,?[NSEW]`, withheld),                                // 4946.88N
	newRule(`\b\d{1,3} ?[°º^] ?\d\d?(?:[.,]\d+|['′’])[\d.,'′’"″ ]*`, withheld), // 49°46'52"
	newRule(`(?i)(\b|_)[A-R]{2}\d\d[A-X]{2}(?:\d\d(?:[A-X]{2})?)?(\b|_)`, "${1}"+withheld+"${2}"),
}

var (
	// number takes in what stands around one, by which a time, an address, a version or a quantity is told.
	number = regexp.MustCompile(`(?:\d\d:\d\d:|(?:gain|ppm|downlink): -?)?\d+(?:\.\d+)+` +
		`(?: ?(?:[kMG]?Hz|MS/s|[mµ]?s|dB|ppm|[KMG]i?B)\b)?`)
	coordinate = regexp.MustCompile(`^(?:0?\d?\d|1[0-7]\d)\.\d{2,}$`)
	longWord   = regexp.MustCompile(`[A-Za-z0-9]{24,}`)
)

// hideByForm withholds what looks like a secret or a position, whoever wrote it.
func hideByForm(text string) string {
	text = urlForm.ReplaceAllStringFunc(strings.ReplaceAll(text, "/"+withheld, "/x"), showURL)
	text = number.ReplaceAllStringFunc(apply(secretForms, text), func(n string) string {
		return coordinate.ReplaceAllString(n, withheld)
	})
	return longWord.ReplaceAllStringFunc(text, func(word string) string {
		if strings.ContainsFunc(word, unicode.IsDigit) {
			return withheld
		}
		return word
	})
}

// A satellite's place in the sky or its Doppler shift, at a known second, gives the station's position.
var sharpForms = []rule{
	newRule(`(\b|T)(\d\d:\d\d):\d\d(?:[.,]\d+)?`, "${1}${2}"),
	newRule(`(\b\d+m) \d+s\b`, "${1}"), // the length of a pass
	newRule(`, elevation -?[\d.]+°`, ""),
	newRule(`\b((?:fDown|azimuth|elevation)=)[-\d.]+`, "${1}"+withheld), // a server that repeats the request
	newRule(`(\d\.\d\d)\d{2,} MHz`, "${1} MHz"),
}

// blur takes the precision out of what the station has observed.
func blur(text string) string { return apply(sharpForms, text) }
