package uwe

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/ax25"
	tm "github.com/sidsd/sidsd/internal/telemetry"
)

// uwe4Start is the part of the header that every message has.
var uwe4Start = tm.Layout{
	tm.U8("flags1", "Header flags 1").Raw(),
	tm.U8("flags2", "Header flags 2").Raw(),
	tm.U16("packet_id", "Packet"),
}

var uwe4Housekeeping = slices.Concat(uwe4Start, tm.Layout{
	tm.U8("from_system", "From system"),
	tm.U8("from_subsystem", "From subsystem"),
	tm.U8("to_system", "To system"),
	tm.U8("to_subsystem", "To subsystem"),
	tm.U8("api", "API"),
	tm.U8("payload_length", "Payload length").In("bytes"),
	tm.U8("command", "Command"),
	tm.U16("variable_id", "Variable"),
	tm.U16("type_length", "Type and length").Raw(),
	tm.U48("timestamp_utc", "Clock").Since(time.Unix(0, 0), time.Millisecond),
	tm.U32("beacon_period_s", "Beacon period").Per(1024, "s", 1),
	tm.U16("out_of_range", "Values out of range").Raw(),
	tm.U32("uptime_s", "Uptime").In("s"),
	tm.U16("status", "Status").Raw().With(
		tm.Flag(0, "mcu_b", "MCU B in use"),
		tm.Flag(1, "power_path_a_disabled", "Power path A disabled"),
		tm.Flag(2, "power_path_b_disabled", "Power path B disabled"),
		tm.Flag(3, "radio_2", "Radio 2 in use"),
		tm.Flag(4, "aocs_on", "AOCS on"),
		tm.Flag(5, "ppu_1_on", "PPU 1 on"),
		tm.Flag(6, "ppu_2_on", "PPU 2 on"),
		tm.Bits(8, 6, "panel_flags", "Panel flags (+Z, -Z, +Y, -Y, +X, -X)").Raw(),
		tm.Bits(14, 2, "obc_mode", "OBC mode").Raw(),
	),
	tm.I8("batt_a_temp_c", "Battery A temperature").In("°C"),
	tm.I8("batt_a_soc", "Battery A charge").In("%"),
	tm.I8("batt_b_temp_c", "Battery B temperature").In("°C"),
	tm.I8("batt_b_soc", "Battery B charge").In("%"),
	tm.I16("batt_a_ma", "Battery A current").In("mA"),
	tm.I16("batt_a_mv", "Battery A voltage").In("mV"),
	tm.I16("batt_b_ma", "Battery B current").In("mA"),
	tm.I16("batt_b_mv", "Battery B voltage").In("mV"),
	tm.I16("power_mw", "Power").In("mW"),
	tm.I8("obc_temp_c", "OBC temperature").In("°C"),
	tm.I8("panel_pos_x_c", "Panel +X temperature").In("°C"),
	tm.I8("panel_neg_x_c", "Panel -X temperature").In("°C"),
	tm.I8("panel_pos_y_c", "Panel +Y temperature").In("°C"),
	tm.I8("panel_neg_y_c", "Panel -Y temperature").In("°C"),
	tm.I8("panel_pos_z_c", "Panel +Z temperature").In("°C"),
	tm.I8("panel_neg_z_c", "Panel -Z temperature").In("°C"),
	tm.U16("frequency_khz", "Frequency").In("kHz").Map(func(count int64) any { return count + 400_000 }),
	tm.Bytes(2, "checksum_hex", "Checksum"),
})

// DecodeUWE4 decodes UWE-4's housekeeping.
func DecodeUWE4(frame []byte) ([]tm.Report, error) {
	header, err := ax25.Parse(frame)
	if err != nil || header.Source.Call != "DP0UWH" {
		return nil, tm.ErrForeign
	}
	// Other flags mean a header of another length, so no offset would hold.
	const housekeepingFlags, housekeepingAPI = "\x25\x82", 14
	info := header.Info
	if len(info) < 10 || !bytes.HasPrefix(info, []byte(housekeepingFlags)) || info[8] != housekeepingAPI {
		return uwe4Start.Report("UWE-4", tm.KindUnknown, info[:min(len(info), uwe4Start.Size())], binary.LittleEndian)
	}
	if length := info[9]; length != 46 {
		return nil, fmt.Errorf("UWE-4 housekeeping: its header gives a payload of %d bytes, not 46", length)
	}
	reports, err := uwe4Housekeeping.Report("UWE-4", "housekeeping", info, binary.LittleEndian)
	if err == nil && !sumAgrees(info) {
		return nil, errors.New("UWE-4 housekeeping: its checksum is wrong")
	}
	return reports, err
}

// sumAgrees checks the first of the two checksum bytes. How the second is made
// is not known.
func sumAgrees(info []byte) bool {
	var sum byte
	for _, b := range info[:len(info)-2] {
		sum += b
	}
	return sum == info[len(info)-2]
}
