// Package uwe decodes the University of Würzburg's UWE-3 and UWE-4. The layouts
// are radio amateurs' reverse engineering, each checked on one real frame.
package uwe

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/internal/ax25"
	tm "github.com/sidsd/sidsd/internal/telemetry"
)

var uwe3Beacon = tm.Layout{
	tm.Bytes(7, "header_hex", "Header"),
	tm.U8("payload_length", "Payload length").In("bytes"),
	tm.U8("command", "Command"),
	tm.U8("vals_out_of_range", "Values out of range").Raw(),
	tm.U8("beacon_rate", "Beacon rate").Raw(),
	tm.U32("uptime_s", "Uptime").In("s"),
	tm.U32("rtc_utc", "Clock").Since(time.Date(1900, time.January, 1, 0, 0, 0, 0, time.UTC), time.Second),
	tm.U8("state", "State").Raw(),
	tm.U8("batt_a_soc", "Battery A charge").In("%"),
	tm.U8("batt_b_soc", "Battery B charge").In("%"),
	tm.U16("batt_a_mv", "Battery A voltage").In("mV"),
	tm.I16("batt_a_ma", "Battery A current").In("mA"),
	halfDegrees("batt_a_temp_c", "Battery A temperature"),
	tm.U16("batt_b_mv", "Battery B voltage").In("mV"),
	tm.I16("batt_b_ma", "Battery B current").In("mA"),
	halfDegrees("batt_b_temp_c", "Battery B temperature"),
	tm.U16("power_mw", "Power").In("mW"),
	tm.I8("obc_temp_raw", "OBC temperature").Raw(), // whole or half degrees: nobody knows
	halfDegrees("panel_neg_x_c", "Panel -X temperature"),
	halfDegrees("panel_pos_x_c", "Panel +X temperature"),
	halfDegrees("panel_neg_y_c", "Panel -Y temperature"),
	halfDegrees("panel_pos_y_c", "Panel +Y temperature"),
	halfDegrees("panel_neg_z_c", "Panel -Z temperature"),
	halfDegrees("panel_pos_z_c", "Panel +Z temperature"),
}

func halfDegrees(key, label string) tm.Item { return tm.I8(key, label).Per(2, "°C", 1) }

// DecodeUWE3 decodes UWE-3's beacon. The same callsign sends other messages too.
func DecodeUWE3(frame []byte) ([]tm.Report, error) {
	header, err := ax25.Parse(frame)
	if err != nil || header.Source.Call != "DP0UWG" {
		return nil, tm.ErrForeign
	}
	const command = 2
	info := header.Info
	if len(info) < 9 || !bytes.Equal(info[3:5], []byte{0x64, 0x64}) || info[8] != command {
		return []tm.Report{{Satellite: "UWE-3", Kind: tm.KindUnknown}}, nil
	}
	if length := info[7]; length != 33 {
		return nil, fmt.Errorf("UWE-3 beacon: its header gives a payload of %d bytes, not 33", length)
	}
	return uwe3Beacon.Report("UWE-3", "beacon", info, binary.LittleEndian)
}
