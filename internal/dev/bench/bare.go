//go:build linux

package main

import (
	"bytes"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/sids"
	"github.com/sidsd/sidsd/kiss"
)

// bareCommand, as the first argument, makes this program the bare client.
const bareCommand = "bare-client"

// runBare is the least that a forwarder built on net/http can do. It sends the request
// that sidsd does, four at a time, and stores, identifies, predicts and logs nothing.
func runBare(url, tnc string) error {
	const inFlight = 4
	conn, err := net.Dial("tcp", tnc)
	if err != nil {
		return err
	}
	defer conn.Close()
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: inFlight, DisableCompression: true}}
	frames, failed := make(chan []byte, 256), make(chan error, inFlight+1)
	for range inFlight {
		go func() {
			for data := range frames {
				form := sids.Encode(heard(data, time.Now()))
				response, err := client.Post(url+"?"+form, "application/x-www-form-urlencoded", strings.NewReader(form))
				if err == nil {
					_, err = io.Copy(io.Discard, response.Body)
					response.Body.Close()
				}
				if err != nil {
					failed <- err
					return
				}
			}
		}()
	}
	go func() {
		for decoder := kiss.NewDecoder(conn); ; {
			frame, err := decoder.Next()
			if err != nil {
				failed <- err
				return
			}
			frames <- bytes.Clone(frame.Data)
		}
	}()
	return <-failed
}
