package foresail

import tm "github.com/sidsd/sidsd/internal/telemetry"

var switchStates = tm.Layout{
	switchBits("pdm_expected", "Switches expected on", "%s_expected", "%s expected on"),
	switchBits("pdm_faults", "Switch faults", "%s_fault", "%s fault"),
}

var eps1 = join(
	tm.Layout{
		tm.U32("uptime_s", "PCDU uptime").In("s"),
		tm.U8("pcdu_bootcount", "PCDU boots"),
	},
	switchStates,
	tm.Layout{tm.U8("peak_index", "Peak detector index").Raw()},
	each(panels, in(tm.U16, "mV"), "panel_%s_mv", "Panel %s voltage"),
	each(panels, in(tm.U16, "mV"), "panel_%s_max_mv", "Panel %s highest voltage"),
	each(panels, in(tm.U16, "mA"), "panel_%s_ma", "Panel %s current"),
	each(panels, in(tm.U16, "mA"), "panel_%s_max_ma", "Panel %s highest current"),
	tm.Layout{tm.U16("batt_bus_mv", "Battery bus voltage").In("mV")},
	each(panels, celsius, "panel_%s_temp_c", "Panel %s temperature"),
	tm.Layout{
		celsius("pcdu_temp_c", "PCDU temperature"),
		tm.U16("buck_1_mv", "Converter 1 (UHF, ADCS)").In("mV"),
		tm.U16("buck_2_mv", "Converter 2 (magnetometer, OBC)").In("mV"),
		tm.U16("buck_3_mv", "Converter 3 (plasma brake, camera)").In("mV"),
	},
	// The only example would have these at up to 19 A.
	each(switches, raw(tm.U16), "%s_current_raw", "%s current"),
	// Documented as maxima and then minima, but the example looks the reverse.
	each(switches, raw(tm.U16), "%s_extreme_1_raw", "%s current, first extreme"),
	each(switches, raw(tm.U16), "%s_extreme_2_raw", "%s current, second extreme"),
	tm.Layout{
		tm.U16("batt_state", "Battery board state").Raw().With(
			tm.Bits(0, 4, "balancer_state", "Balancer state").Raw(),
			tm.Bits(4, 3, "heater_state", "Heater state").Raw(),
		),
		tm.U8("batt_bootcount", "Battery board boots"),
		tm.U8("batt_wdt_resets", "Battery board watchdog resets"),
		tm.U8("batt_bus_timeouts", "Battery board bus timeouts"),
		tm.U8("batt_bpc_fails", "Battery protection trips"),
		tm.U16("batt_pack_mv", "Battery voltage").In("mV"),
		tm.U16("batt_lower_mv", "Lower cell voltage").In("mV"),
	},
	batteryCurrents,
	tm.Layout{
		celsius("batt_pack_temp_c", "Battery temperature"),
		celsius("batt_board_temp_c", "Battery board temperature"),
		tm.U16("heater_pct", "Heater duty").Per(50, "%", 1),
	},
)

var batteryCurrents = tm.Layout{
	tm.I16("batt_ma", "Battery current").In("mA"),
	tm.I16("batt_min_ma", "Lowest battery current").In("mA"),
	tm.I16("batt_max_ma", "Highest battery current").In("mA"),
}

// No source gives the units of 1p's voltages, APR currents or heater.
var eps1p = join(
	tm.Layout{
		tm.U32("uptime_s", "PCDU uptime").In("s"),
		tm.U8("pcdu_bootcount", "PCDU boots"),
		tm.U8("batt_bootcount", "Battery board boots"),
		tm.U8("apr_bootcount", "APR boots"),
	},
	switchStates,
	tm.Layout{
		tm.Skip(1),
		tm.U16("state", "State").Raw().With(
			tm.Flag(0, "batt_board_on", "Battery board on"),
			tm.Bits(1, 3, "heater_state", "Heater state").Raw(),
			tm.Bits(4, 3, "balancer_state", "Balancer state").Raw(),
			tm.Flag(7, "apr_on", "APR on"),
			tm.Bits(8, 2, "apr_x_mode", "APR X mode").Raw(),
			tm.Bits(10, 2, "apr_y_mode", "APR Y mode").Raw(),
			tm.Bits(12, 2, "scope_mode", "Scope mode").Raw(),
			tm.Flag(14, "scope_busy", "Scope busy"),
		),
		tm.U16("heater_pwm", "Heater PWM").Raw(),
		tm.I16("apr_x_current_raw", "APR X current").Raw(),
		tm.I16("apr_y_current_raw", "APR Y current").Raw(),
		tm.I16("apr_x_voltage_raw", "APR X voltage").Raw(),
		tm.I16("apr_y_voltage_raw", "APR Y voltage").Raw(),
		tm.I16("mpp_x_current_raw", "X current at maximum power").Raw(),
		tm.I16("mpp_x_voltage_raw", "X voltage at maximum power").Raw(),
		tm.I16("mpp_y_current_raw", "Y current at maximum power").Raw(),
		tm.I16("mpp_y_voltage_raw", "Y voltage at maximum power").Raw(),
		tm.I16("batt_pack_voltage_raw", "Battery voltage (probably mV)").Raw(),
		tm.I16("batt_lower_voltage_raw", "Lower cell voltage (probably mV)").Raw(),
		tm.I16("payload_rail_raw", "Payload rail (probably mV)").Raw(),
		tm.I16("obc_adcs_rail_raw", "OBC and ADCS rail (probably mV)").Raw(),
		tm.I16("uhf_rail_raw", "UHF rail (probably mV)").Raw(),
		celsius("pcdu_temp_c", "PCDU temperature"),
		celsius("batt_board_temp_c", "Battery board temperature"),
		celsius("apr_temp_c", "APR temperature"),
		celsius("batt_pack_temp_c", "Battery temperature"),
	},
	each(panels, celsius, "panel_%s_temp_c", "Panel %s temperature"),
	batteryCurrents,
	each(switches, in(tm.I16, "mA"), "%s_ma", "%s current"),
	each(switches, in(tm.I16, "mA"), "%s_min_ma", "%s lowest current"),
	each(switches, in(tm.I16, "mA"), "%s_max_ma", "%s highest current"),
)
