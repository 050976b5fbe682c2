package capture

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
)

var (
	errJSON   = errors.New(`not a JSON object with the hex in "frame"; put one whole object on each line`)
	errBase64 = errors.New(`"pdu" is not a frame in base64; copy the file again`)
	errBadCRC = errors.New("the decoder marked the frame's CRC as wrong")
)

// An object is a JSON object's keys as key returns them, and their values. Numbers
// and booleans keep their spelling, and null is empty.
type object struct{ keys, values []string }

func (o *object) get(key string) string {
	if i := slices.Index(o.keys, key); i >= 0 {
		return o.values[i]
	}
	return ""
}

func jsonRecord(line string) (r record, o object, err error) {
	var members map[string]json.RawMessage
	line = strings.TrimSuffix(line, ",")
	if !strings.HasPrefix(strings.TrimSpace(line), "{") || json.Unmarshal([]byte(line), &members) != nil {
		return r, o, errJSON
	}
	given := slices.Sorted(maps.Keys(members))
	o = object{keys(given), make([]string, len(given))}
	columns := locate(o.keys)
	for i, name := range given {
		var value string
		if raw := members[name]; json.Unmarshal(raw, &value) != nil {
			if value = string(raw); i == columns[fieldFrame] {
				return r, o, errJSON
			}
		}
		o.values[i] = strings.TrimSpace(value)
	}
	switch r = pick(o.values, columns); {
	case columns[fieldFrame] >= 0:
	case !slices.Contains(o.keys, "pdu"):
		err = errJSON
	case o.get("decodercrcvalid") == "false", o.get("crcvalid") == "false":
		err = errBadCRC
	default:
		data, failure := base64.StdEncoding.DecodeString(o.get("pdu"))
		if r[fieldFrame] = hex.EncodeToString(data); failure != nil {
			err = errBase64
		}
	}
	return r, o, err
}

// jsonLines is what the first lines say of them all.
type jsonLines struct {
	builder
	format  Format
	station string // the key that names who heard a frame, if it is not a usual one
	started bool

	vaguePosition bool
}

// findJSON returns nil unless the sample has an object with a frame.
func findJSON(sample []string) *jsonLines {
	j := jsonLines{format: JSONLines}
	var times []string
	found, votes := false, stationVotes{}
	for _, line := range sample {
		r, o, err := jsonRecord(line)
		if err != nil {
			continue
		}
		_, err = appendHex(nil, r[fieldFrame])
		found, times, j.own = found || err == nil, append(times, r.time()), j.own || isOwnExport(o.keys)
		if isSatNOGSAPI(o.keys, o.get("observer")) {
			j.format = SatNOGSExport
		}
		j.vaguePosition = j.vaguePosition || namesVaguePosition(o.keys)
		for i := range min(len(o.keys), maxColumns) {
			votes.add(o.keys[i], o.values[i], r[fieldFrame])
		}
	}
	if !found {
		return nil
	}
	if j.order = dateOrder(times); !j.own {
		j.station = votes.winner()
	}
	return &j
}

func (j *jsonLines) parse(line string) (Frame, error) {
	if j.started = j.started || strings.ContainsAny(line, "{}"); !j.started || line == "]" {
		return Frame{}, errHeading
	}
	r, o, err := jsonRecord(line)
	if err != nil {
		return Frame{}, err
	}
	if r[fieldStation] == "" && j.station != "" {
		r[fieldStation] = o.get(j.station)
	}
	j.utc = j.format == SatNOGSExport || namesUTC(o.keys, locate(o.keys))
	return j.frame(&r, false)
}
