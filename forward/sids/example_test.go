package sids_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/sids"
)

// Both ends of the convention: a server that decodes, and a client that sends.
func Example() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := r.ParseForm(); err != nil {
			http.Error(w, "Error: not a form", http.StatusBadRequest)
			return
		}
		got, err := sids.Decode(r.Form)
		if err != nil {
			http.Error(w, "Error: "+err.Error(), http.StatusBadRequest)
			return
		}
		fmt.Printf("%s heard %d: %X\n", got.Callsign, got.NORAD, got.Data)
		fmt.Fprint(w, "OK")
	}))
	defer server.Close()

	client, err := sids.NewClient(server.URL, sids.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer client.Close()
	frame := forward.Frame{
		Time: time.Date(2014, 5, 1, 10, 21, 33, 0, time.UTC), Data: []byte{0x88, 0x88, 0x60, 0xAA},
		NORAD: 39446, Callsign: "DL0TST", Latitude: 49.73145, Longitude: 8.95564,
	}
	fmt.Println(client.Send(context.Background(), frame).Verdict == forward.Delivered)

	frame.Callsign = ""
	fmt.Println(client.Send(context.Background(), frame).Reason)
	// Output:
	// DL0TST heard 39446: 888860AA
	// true
	// HTTP 400 Bad Request: "Error: field source is missing or empty"
}
