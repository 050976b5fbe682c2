package foresail

import tm "github.com/sidsd/sidsd/internal/telemetry"

var uhf1 = tm.Layout{
	tm.U32("uptime_s", "Uptime").In("s"),
	tm.U16("bootcount", "Boots"),
	tm.U8("wdt_resets", "Watchdog resets"),
	tm.U8("sbe", "Single-bit memory errors"),
	tm.U8("mbe", "Multi-bit memory errors"),
	tm.U8("bus_sync_errors", "Bus sync errors"),
	tm.U8("bus_len_errors", "Bus length errors"),
	tm.U8("bus_crc_errors", "Bus CRC errors"),
	tm.U8("bus_bug_errors", "Bus bug errors"),
	tm.U32("tx_frames", "Frames sent"),
	tm.U32("rx_frames", "Frames received"),
	tm.U32("ham_tx_frames", "Repeater frames sent"),
	tm.U32("ham_rx_frames", "Repeater frames received"),
	tm.U8("side", "Side (0 A, 1 B)"),
	tm.U8("rx_mode", "Receive mode").Raw(),
	tm.U8("tx_mode", "Transmit mode").Raw(),
	celsius("mcu_temp_c", "MCU temperature"),
	celsius("pa_temp_c", "Amplifier temperature"),
	// The operator's table has these two the other way round, which would put
	// the noise 69 dB above the signal.
	tm.I8("background_rssi_dbm", "Background RSSI").In("dBm").Map(dBm),
	tm.I8("last_rssi_dbm", "Last RSSI").In("dBm").Map(dBm),
	tm.I16("freq_offset_hz", "Last frequency offset").Per(1/19.07, "Hz", 0),
}

func dBm(count int64) any { return count - 111 }

var uhf1p = tm.Layout{
	tm.U32("uptime_s", "Uptime").In("s"),
	tm.U16("bootcount", "Boots"),
	tm.U8("fdir_resets", "FDIR resets"),
	tm.U8("wdt_resets", "Watchdog resets"),
	tm.U8("mbe", "Memory errors"),
	tm.U8("bus_sync_errors", "Bus sync errors"),
	tm.U8("bus_len_errors", "Bus length errors"),
	tm.U8("bus_crc_errors", "Bus CRC errors"),
	tm.U8("bus_timeouts", "Bus timeouts"),
	tm.U32("tx_frames", "Frames sent"),
	tm.U32("rx_frames", "Frames received"),
	tm.U32("ham_tx_frames", "Repeater frames sent"),
	tm.U32("ham_rx_frames", "Repeater frames received"),
	tm.Bytes(4, "bytes_29_32_hex", "Bytes 29-32 (perhaps each side's boots)"),
	tm.U8("side", "Side (0 A, 1 B)"),
	tm.U8("rx_rate_code", "Receive rate (0-3: 4800, 9600, 19200, 38400 Bd)"),
	tm.U8("tx_rate_code", "Transmit rate (0-3: 4800, 9600, 19200, 38400 Bd)"),
	tm.U32("own_window_ms", "Own window").In("ms"),
	tm.U32("peer_window_ms", "Peer's window").In("ms"),
	celsius("mcu_temp_c", "MCU temperature"),
	celsius("pa_temp_c", "Amplifier temperature"),
	// Real values make no sense as dBm.
	tm.I16("background_rssi_raw", "Background RSSI").Raw(),
	tm.I16("background_max_rssi_raw", "Highest background RSSI").Raw(),
	tm.I16("last_rssi_raw", "Last RSSI").Raw(),
	tm.I16("freq_offset_raw", "Last frequency offset").Raw(),
}
