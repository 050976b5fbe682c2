package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/version"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

// A route is for programs. The same entry serves it and describes it, so there is none that /api/openapi.json lacks.
type route struct {
	path, summary string
	parameters    []string // those that end in "!" are required
	request       any      // a value of the type of a POST's body; nil for a GET
	answer        any      // a value of the answer's type, if that is JSON
	media         []string // the answer's types, if it is not
	deprecated    bool
	handler       http.Handler // nil if the site's owner serves it
}

var plainText = []string{"text/plain"}

// An actionAnswer is what package control answers.
type actionAnswer[Result any] struct {
	Result Result `json:"result"`
}

func actionRoute[Request, Result any](path, summary string, handler http.Handler) route {
	return route{path: path, summary: summary, request: *new(Request), answer: actionAnswer[Result]{}, handler: handler}
}

func telemetryRoutes(reader *history.Reader) []route {
	mux := http.NewServeMux()
	reader.Handle(mux)
	satellites := struct {
		Satellites []history.Satellite `json:"satellites"`
	}{}
	return []route{
		{path: history.Prefix + "satellites", summary: "The satellites that have frames", answer: satellites,
			handler: mux},
		{
			path: history.Prefix + "latest", summary: "The newest value of each field", answer: history.Latest{},
			handler:    mux,
			parameters: []string{"norad!", "since", "until"},
		},
		{
			path: history.Prefix + "series", summary: "Fields over time", answer: history.Chart{}, handler: mux,
			parameters: []string{"norad!", "fields!", "since", "until", "points"},
		},
		{
			path: history.CSVPath, summary: "Fields of every frame", media: []string{"text/csv"}, handler: mux,
			parameters: []string{"norad!", "fields!", "since", "until"},
		},
	}
}

type object = map[string]any

const timeForms = "RFC 3339, or a date, which means 00:00 UTC"

// parameterSchemas has each parameter, which means the same on every route.
var parameterSchemas = map[string]object{
	"norad":   {"type": "integer", "minimum": 1, "description": "A satellite's id"},
	"station": {"type": "string", "description": "A callsign, in any case"},
	"source":  {"type": "string", "description": "A source's name"},
	"since":   {"type": "string", "description": "At or after: " + timeForms},
	"until":   {"type": "string", "description": "Before: " + timeForms},
	"outcome": {"type": "string", "enum": passes.Outcomes},
	"order":   {"type": "string", "enum": slices.Sorted(maps.Keys(orders))},
	"format":  {"type": "string", "enum": []string{"csv", "jsonl", "kiss", "satnogs"}},
	"limit":   {"type": "integer", "minimum": 1, "maximum": maxLimit, "default": defaultLimit},
	"cursor":  {"type": "string", "description": `The "next" of the answer before`},
	"fields":  {"type": "string", "description": "Names, with commas between them"},
	"points":  {"type": "integer", "minimum": 1, "description": "The most points for each field"},
}

func (r *route) method() string { return choose(r.request == nil, http.MethodGet, http.MethodPost) }

// offer serves some routes, and their description.
func (f frontEnd) offer(title string, routes []route) {
	self := route{path: "/api/openapi.json", summary: "This description", answer: object{}}
	describe := sync.OnceValues(func() (object, error) { return describeRoutes(title, append(routes, self)) })
	f.mux.HandleFunc("GET "+self.path, func(w http.ResponseWriter, _ *http.Request) {
		if description, err := describe(); err != nil {
			api.Reply(w, http.StatusInternalServerError, &api.Refusal{Message: err.Error()})
		} else {
			api.Reply(w, http.StatusOK, description)
		}
	})
	for _, r := range routes {
		if r.handler != nil {
			f.mux.Handle(r.method()+" "+r.path, r.handler)
		}
	}
}

func describeRoutes(title string, routes []route) (object, error) {
	paths := object{}
	for _, r := range routes {
		operation, err := r.describe()
		if err != nil {
			return nil, fmt.Errorf("describing %s: %w", r.path, err)
		}
		paths[r.path] = object{strings.ToLower(r.method()): operation}
	}
	return object{
		"openapi": "3.1.0", "servers": []object{{"url": ".."}}, "paths": paths,
		"info": object{"title": title, "version": version.Number,
			"description": "A later release may add fields to any answer."},
	}, nil
}

func (r *route) describe() (object, error) {
	content := object{}
	for _, media := range r.media {
		content[media] = object{}
	}
	var err error
	if r.answer != nil {
		content, err = jsonContent(r.answer)
	}
	refusal, refusalErr := jsonContent(api.Refusal{})
	if slices.Equal(r.media, plainText) {
		refusal = content
	}
	parameters := []object{}
	for _, name := range r.parameters {
		name, required := strings.CutSuffix(name, "!")
		parameters = append(parameters, object{"name": name, "in": "query", "required": required,
			"schema": parameterSchemas[name]})
	}
	operation := object{"summary": r.summary, "deprecated": r.deprecated, "parameters": parameters, "responses": object{
		"200":     object{"description": "Done", "content": content},
		"default": object{"description": "Refused, or failed", "content": refusal},
	}}
	if r.request != nil {
		body, bodyErr := jsonContent(r.request)
		operation["description"] = `It needs the cookie that a link from "sidsd page" sets, and answers 403 without it.`
		operation["requestBody"], err = object{"content": body}, errors.Join(err, bodyErr)
	}
	return operation, errors.Join(err, refusalErr)
}

// jsonContent describes a value's type, as encoding/json writes it.
func jsonContent(value any) (object, error) {
	moment := &jsonschema.Schema{Type: "string", Format: "date-time"}
	schema, err := jsonschema.ForType(reflect.TypeOf(value),
		&jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
			reflect.TypeFor[display.Time](): moment, reflect.TypeFor[time.Time](): moment,
			reflect.TypeFor[export.Hex]():      {Type: "string", Pattern: "^([0-9A-F]{2})*$"},
			reflect.TypeFor[json.RawMessage](): {Description: "Any JSON"},
		}})
	allowMore(schema)
	return object{"application/json": object{"schema": schema}}, err
}

// allowMore keeps a client that was made from the description working when a field is added.
func allowMore(schema *jsonschema.Schema) {
	if schema == nil {
		return
	}
	if more := schema.AdditionalProperties; more != nil && more.Not != nil {
		schema.AdditionalProperties = nil
	}
	allowMore(schema.AdditionalProperties)
	allowMore(schema.Items)
	for _, property := range schema.Properties {
		allowMore(property)
	}
}
