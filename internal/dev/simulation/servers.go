package simulation

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
)

const listFile, elementsFile = "list.json", "elements.csv"

// serveHTTP answers each request with the text for it.
func serveHTTP(answer func(*http.Request) string) service {
	return func(conn net.Conn) {
		for requests := bufio.NewReader(conn); ; {
			request, err := http.ReadRequest(requests)
			if err != nil {
				return
			}
			text := answer(request)
			_, _ = io.Copy(io.Discard, request.Body)
			_, _ = fmt.Fprintf(conn, "HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s", len(text), text)
		}
	}
}

func serveText(text func() string) service {
	return serveHTTP(func(*http.Request) string { return text() })
}

// receive is the SiDS server.
func (w *World) receive(request *http.Request) string {
	norad, badID := strconv.Atoi(request.FormValue("noradID"))
	data, badFrame := hex.DecodeString(request.FormValue("frame"))
	if badID != nil || badFrame != nil {
		w.t.Errorf("the server cannot read %v", request.Form)
	}
	w.locked(func() { w.received[string(data)] = append(w.received[string(data)], norad) })
	return "OK"
}

// list returns all the satellites and their transmitters, as SatNOGS DB gives them.
func (w *World) list() string {
	var entries []string
	for _, s := range w.Satellites {
		shared := fmt.Sprintf(`"sat_id": "SIM-%d", "norad_cat_id": %[1]d`, s.NORAD)
		entries = append(entries, fmt.Sprintf(`{%s, "name": %q, "status": "alive"}`, shared, s.name()),
			fmt.Sprintf(`{%s, "uuid": "tx%d", "status": "active", "type": "Transmitter", "description": "Telemetry", `+
				`"downlink_low": %d, "mode": "GMSK", "baud": 9600}`, shared, s.NORAD, s.Downlink))
	}
	return "[" + strings.Join(entries, ",\n") + "]"
}

// elementsOf returns OMM as CSV.
func elementsOf(satellites ...Satellite) string {
	var text strings.Builder
	text.WriteString("OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION," +
		"RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n")
	for _, s := range satellites {
		fmt.Fprintf(&text, "%s,%d,%s,%f,0.001,%f,%f,0,%f,0\n", s.name(), s.NORAD,
			Epoch.Format("2006-01-02T15:04:05"), s.TurnsADay, s.Inclination, s.Node, s.Anomaly)
	}
	return text.String()
}
