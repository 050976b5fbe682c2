package foresail

import tm "github.com/sidsd/sidsd/internal/telemetry"

var (
	obc1  = join(obcStart, obcRest)
	obc1p = join(obcStart, tm.Layout{tm.U16("watchdog_counter", "Watchdog counter")}, obcRest)
)

var obcStart = tm.Layout{
	tm.U8("side", "Side (0 A, 1 B, 2 and 3 their recovery)"),
	tm.U8("fdir_mode", "FDIR mode").Raw(),
}

var obcRest = tm.Layout{
	tm.U8("scheduler", "Scheduler state").Raw(),
	tm.U8("software_revision", "Software revision"),
	tm.U32("uptime_s", "Uptime").In("s"),
	tm.U8("heap_free_pct", "Free heap").Per(2.55, "%", 1),
	tm.U8("cpu_load_pct", "CPU load").Per(2.55, "%", 1),
	tm.U16("fs_free_kb", "Free file space").In("kB").Map(func(count int64) any { return 4 * count }),
	tm.U16("arbiter_uptime_s", "Arbiter uptime").In("s"),
	tm.U16("arbiter_age", "Arbiter age").Raw(),
	tm.U16("arbiter_bootcount", "Arbiter boots"),
	celsius("arbiter_temp_c", "Arbiter temperature"),
	tm.U8("a_bootcount", "Side A boots"),
	tm.U8("a_heartbeats", "Side A heartbeats"),
	tm.U8("a_fail_count", "Side A failures"),
	tm.U8("a_fail_reason", "Side A failure reason").Raw(),
	tm.U8("b_bootcount", "Side B boots"),
	tm.U8("b_heartbeats", "Side B heartbeats"),
	tm.U8("b_fail_count", "Side B failures"),
	tm.U8("b_fail_reason", "Side B failure reason").Raw(),
	tm.U16("arbiter_log_1", "Arbiter log 1").Raw(),
	tm.U16("arbiter_log_2", "Arbiter log 2").Raw(),
	tm.U16("arbiter_log_3", "Arbiter log 3").Raw(),
	tm.U16("arbiter_log_4", "Arbiter log 4").Raw(),
}
