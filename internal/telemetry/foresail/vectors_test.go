package foresail

import (
	"fmt"
	"math"
	"strings"
	"testing"

	tm "github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/telemetrytest"
)

// counts turns a report's values back into the vectors' forms.
func counts(r tm.Report) map[string]any {
	derived := map[string]any{"timestamp": r.Time.Unix()}
	one := func(to, from string, scale, offset float64) {
		if field, ok := r.Field(from); ok {
			value, _ := field.Number()
			derived[to] = math.Round((value*scale+offset)*1e6) / 1e6
		}
	}
	list := func(to, from string, members []member, scale float64) {
		var values []any
		for _, m := range members {
			one(to+m.key, fmt.Sprintf(from, m.key), scale, 0)
			values = append(values, derived[to+m.key])
		}
		derived[to] = values
	}
	for _, field := range r.Fields {
		if stem, ok := strings.CutSuffix(field.Key, "_c"); ok {
			one(stem+"_decic", field.Key, 10, 0)
		}
	}
	one("heap_free_raw", "heap_free_pct", 2.55, 0)
	one("cpu_load_raw", "cpu_load_pct", 2.55, 0)
	one("fs_free_4kb", "fs_free_kb", 0.25, 0)
	one("heater_pwm", "heater_pct", 50, 0)
	one("background_rssi_raw", "background_rssi_dbm", 1, 111)
	one("last_rssi_raw", "last_rssi_dbm", 1, 111)
	one("freq_offset_raw", "freq_offset_hz", 1/19.07, 0)
	numbered := []member{{key: "1"}, {key: "2"}, {key: "3"}, {key: "4"}}
	list("arbiter_log", "arbiter_log_%s", numbered, 1)
	list("buck_mv", "buck_%s_mv", numbered[:3], 1)
	for _, unit := range []string{"mv", "max_mv", "ma", "max_ma"} {
		list("panel_"+unit, "panel_%s_"+unit, panels, 1)
	}
	list("panel_temp_decic", "panel_%s_temp_c", panels, 10)
	list("pdm_block_at_74_ma", "%s_extreme_1_raw", switches, 1)
	list("pdm_block_at_90_ma", "%s_extreme_2_raw", switches, 1)
	list("position_km", "position_%s_km", axes, 1)
	list("velocity_kms", "velocity_%s_kms", axes, 1)
	list("rate_rads", "rate_%s_rads", axes, 1)
	list("quaternion", "quaternion_%s", quaternionAxes, 1)
	return derived
}

func TestVectors(t *testing.T) {
	for _, v := range telemetrytest.Vectors(t, "foresail") {
		reports, err := Decode(v.Data)
		faulty := v.Expect["truncated"] == true || v.Expect["pus_length_ok"] == false
		if len(reports) != 1 || (err != nil) != faulty || !strings.EqualFold(reports[0].Satellite, v.Format) {
			t.Fatalf("%s: %v, %v", v.Name, reports, err)
		}
		derived := counts(reports[0])
		derived["frame_length"], derived["identity"] = len(v.Data), identity
		derived["pus_length_ok"] = err == nil
		derived["truncated"] = strings.Contains(fmt.Sprint(err), "short")
		if faulty { // where the tag starts is then uncertain, so the report leaves it out
			l, _ := parseLink(v.Data)
			derived["auth_hex"] = tm.Hex(l.tag).String()
		}
		telemetrytest.Check(t, v, reports[0], derived)
		if v.Name == "fs1-adcs-as-printed" && !strings.Contains(err.Error(), "3 bytes short") {
			t.Errorf("%s: %v", v.Name, err)
		}
		checkTruncations(t, v.Data)
	}
}
