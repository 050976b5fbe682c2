package receiver

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

const (
	formType      = "application/x-www-form-urlencoded"
	multipartType = "multipart/form-data"
	maxFields     = 256
)

var errManyFields = fmt.Errorf("there are more than %d fields", maxFields)

// readForm lays the body's fields over the query's, as the convention's script
// does. Like it, it ignores a body that is no form.
func readForm(
	w http.ResponseWriter, r *http.Request, limit int64,
) (form url.Values, ignoredBody bool, refused *refusal) {
	form, err := parseFields(r.URL.RawQuery)
	if err != nil {
		return nil, false, badRequest(err.Error())
	}
	if r.Method != http.MethodPost || r.ContentLength == 0 {
		return form, r.ContentLength != 0, nil
	}
	body, refused := readBody(w, r, limit)
	if refused != nil {
		return nil, false, refused
	}
	var posted url.Values
	switch kind, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind {
	case formType, "":
		posted, err = parseFields(string(body))
	case multipartType:
		posted, err = parseParts(multipart.NewReader(bytes.NewReader(body), parameters["boundary"]))
	default:
		return form, true, nil
	}
	if err != nil {
		return nil, false, badRequest(err.Error())
	}
	maps.Copy(form, posted)
	return form, false, nil
}

// readBody answers a body that breaks off with 408, not 400, so that it is sent again.
func readBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, *refusal) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](err); {
	case tooLarge:
		return nil, &refusal{
			http.StatusRequestEntityTooLarge, malformed,
			fmt.Sprintf("the body is over %d bytes; send a shorter frame", limit),
		}
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, &refusal{http.StatusRequestTimeout, incomplete, "the body came too slowly; try again"}
	case err != nil:
		return nil, &refusal{http.StatusRequestTimeout, incomplete, "the body broke off; try again"}
	}
	return body, nil
}

// parseFields differs from url.ParseQuery in that it names a broken field, and
// takes ";" for text.
func parseFields(encoded string) (url.Values, error) {
	if strings.Count(encoded, "&") >= maxFields {
		return nil, errManyFields
	}
	form := url.Values{}
	for field := range strings.SplitSeq(encoded, "&") {
		if field == "" {
			continue
		}
		rawName, rawValue, _ := strings.Cut(field, "=")
		name, nameErr := url.QueryUnescape(rawName)
		value, valueErr := url.QueryUnescape(rawValue)
		if nameErr != nil || valueErr != nil {
			return nil, fmt.Errorf("field %s has a broken escape; write a percent sign as %%25",
				escape.Printable(rawName, 40))
		}
		// gr-satellites adds a "?" of its own to a URL that ends in one.
		form.Add(strings.TrimLeft(name, "?"), value)
	}
	return form, nil
}

// parseParts takes a file for a field like any other, and never touches the disk.
func parseParts(parts *multipart.Reader) (url.Values, error) {
	form := url.Values{}
	for range maxFields + 1 {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF means that the last boundary is missing.
			return form, nil
		}
		var value []byte
		if err == nil {
			value, err = io.ReadAll(part)
		}
		if err != nil {
			return nil, errors.New("the multipart body is malformed; check its boundaries")
		}
		form.Add(part.FormName(), string(value))
	}
	return nil, errManyFields
}
