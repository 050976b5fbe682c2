//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"
)

// apiCalls are all the orders and filters of the receiver's API, among them those that
// match nothing or begin in mid-archive.
func apiCalls() []string {
	calls := []string{
		"stats", "stats?norad=39446", "frames?limit=1000", "telemetry/latest?norad=39446",
	}
	for _, filter := range []string{
		"", "&norad=39446", "&norad=1", "&station=DL5TST", "&station=nobody",
		"&norad=39446&station=DL5TST", "&norad=39447&station=DL5TST",
	} {
		calls = append(calls, "frames?order=arrival"+filter)
		for _, times := range []string{
			"", "&since=2021-01-01", "&until=2021-01-01", "&since=2020-06-01&until=2020-06-02",
		} {
			calls = append(calls, "frames?order=newest"+filter+times, "frames?order=oldest"+filter+times)
		}
	}
	return calls
}

// timeViews describes how long the totals take, the slowest other call, and a
// chart that decodes every frame of one satellite.
func timeViews(addresses []string) (string, error) {
	var page struct{ Frames int }
	pageTime, err := timeCall(addresses, "stats", &page)
	if err != nil {
		return "", err
	}
	var chart struct { // On a slow machine it is cut short, and has fewer frames.
		Frames int
		Series []struct{ Points []any }
	}
	until := archived(archiveFrames).Time.Format(time.RFC3339) // An earlier run may have submitted more.
	series := "telemetry/series?norad=39446&fields=batt_a_mv,batt_b_mv,power_mw&until=" + until
	chartTime, err := timeCall(addresses, series, &chart)
	if err != nil {
		return "", err
	}
	if page.Frames < archiveFrames || len(chart.Series) == 0 || len(chart.Series[0].Points) == 0 {
		return "", fmt.Errorf("the totals lack frames, or the chart is empty: %+v, %+v", page, chart)
	}
	slowestTime, slowest := 0.0, ""
	for _, call := range apiCalls() {
		took, err := timeCall(addresses, call, new(any))
		if err != nil {
			return "", err
		}
		if took > slowestTime {
			slowestTime, slowest = took, call
		}
	}
	return fmt.Sprintf("the totals in %.0f ms; a chart of %d frames in %.1f s; the slowest other call, `%s`, in %.0f ms",
		pageTime, chart.Frames, chartTime/1000, slowest, slowestTime), nil
}

// timeCall asks the instances in turn, and returns the median milliseconds to the
// end of an answer. It decodes the last answer into result.
func timeCall(addresses []string, call string, result any) (float64, error) {
	var times []float64
	var text []byte
	for i := range 5 {
		start := time.Now()
		answer, err := http.Get("http://" + addresses[i%len(addresses)] + "/api/" + call)
		if err != nil {
			return 0, err
		}
		text, err = io.ReadAll(answer.Body)
		answer.Body.Close()
		if err != nil {
			return 0, err
		}
		times = append(times, milliseconds(time.Since(start)))
		if answer.StatusCode != http.StatusOK {
			return 0, fmt.Errorf("/api/%s got %s: %s", call, answer.Status, text)
		}
	}
	return median(times), json.Unmarshal(text, result)
}
