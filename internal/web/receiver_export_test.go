package web

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/kiss/capture"
)

const many = 2*batchSize + 7

func numbered(i int) store.Frame {
	frame := heard(39446, []string{"DL0TST", `Club, "Süd"`}[i%2], time.Duration(i)*time.Second)
	frame.Data = append([]byte{0xC0, 0xDB, byte(i)}, beacon...)
	frame.Port = []*int{nil, new(12), new(17)}[i%3]
	return frame
}

func storedMany(t *testing.T) *store.Store {
	db := storeOf(t, heard(1, "OTHER", 0))
	fill(t, db, many, numbered)
	return db
}

func TestExportsReadBack(t *testing.T) {
	base := serveReceiver(t, storedMany(t))
	for format := range files {
		body := get(t, base+"api/export?norad=39446&format="+string(format), 200)
		if strings.Contains(body, "state") || strings.Contains(body, "source") {
			t.Errorf("%s has fields that only a station has", format)
		}
		reader, err := capture.NewReader(strings.NewReader(body), "frames")
		if err != nil {
			t.Fatal(format, err)
		}
		for i := range many {
			want, port := numbered(i), []int{0, 12, 0}[i%3]
			if format == "satnogs" {
				want.Time, port = want.Time.Truncate(time.Second), 0
			}
			if format == "satnogs" || format == "kiss" {
				want.Station, want.NORAD = "", 0
			}
			got, err := reader.Next()
			if err != nil || !bytes.Equal(got.Data, want.Data) || !got.Time.Equal(want.Time) || got.Port != port ||
				got.Callsign != want.Station || got.NORAD != want.NORAD {
				t.Fatalf("%s, frame %d: %+v, %v", format, i, got, err)
			}
		}
		if _, err := reader.Next(); !errors.Is(err, io.EOF) {
			t.Errorf("%s ends with %v", format, err)
		}
	}
}

func TestCSVHoldsNoFormula(t *testing.T) {
	frame := heard(1, "=1+1", 0)
	frame.Version = "@A1"
	if body := get(t, serveReceiver(t, storeOf(t, frame))+"api/export", 200); !strings.Contains(body, ",'=1+1,") ||
		!strings.Contains(body, ",'@A1") {
		t.Error(body)
	}
}

func TestFailedExportIsNoShortFile(t *testing.T) {
	server := httptest.NewServer(newReceiverSite(hooked{storedMany(t), failAfterFirstBatch}, Receiver{}, zap.NewNop()))
	defer server.Close()
	if status, _, err := fetch(t, server.URL+"/api/export"); status != 200 || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("HTTP/1.1: %d, %v", status, err)
	}
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if _, err := io.WriteString(conn, "GET /api/export HTTP/1.0\r\n\r\n"); err != nil {
		t.Fatal(err)
	}
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err == nil {
		defer response.Body.Close()
		_, err = io.ReadAll(response.Body)
	}
	if err == nil {
		t.Error("HTTP/1.0: the export seems complete")
	}
}

func TestExportOutlivesTheWriteTimeout(t *testing.T) {
	slow := hooked{storedMany(t), func(store.Cursor) error { time.Sleep(20 * time.Millisecond); return nil }}
	server := httptest.NewUnstartedServer(newReceiverSite(slow, Receiver{}, zap.NewNop()))
	server.Config.WriteTimeout = 10 * time.Millisecond
	server.Start()
	defer server.Close()
	if lines := strings.Count(get(t, server.URL+"/api/export?format=jsonl", 200), "\n"); lines != many+1 {
		t.Errorf("%d lines", lines)
	}
}
