package foresail

import (
	"encoding/binary"
	"math"
	"slices"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

var quaternionAxes = append(slices.Clip(axes), member{"w", "W"})

var adcsStart = join(
	tm.Layout{
		tm.U8("determination", "Determination (0 off, 1 triad, 2 Kalman)"),
		tm.U8("control", "Control (0 off, 1 B-dot, 2 spin, 3 PD)"),
		tm.F32("mjd", "Modified Julian date", 3),
	},
	each(axes, in(float(1), "km"), "position_%s_km", "Position %s"),
	each(axes, in(float(3), "km/s"), "velocity_%s_kms", "Velocity %s"),
)

var adcs1 = join(
	adcsStart,
	each(axes, in(float(4), "rad/s"), "rate_%s_rads", "Rate %s"),
	each(quaternionAxes, float(4), "quaternion_%s", "Quaternion %s"),
)

var adcs1p = join(
	adcsStart,
	tm.Layout{tm.Bytes(5, "quaternion_hex", "Packed quaternion")},
	// These three are published as unsigned, and are probably signed.
	each(axes, raw(tm.I16), "rate_%s_raw", "Estimated rate %s (probably mrad/s)"),
	each(axes, raw(tm.I16), "mag_bias_%s_raw", "Magnetometer bias %s"),
	each(axes, raw(tm.I16), "gyro_bias_%s_raw", "Gyro bias %s (probably mrad/s)"),
	tm.Layout{
		tm.U16("attitude_variance", "Attitude variance").Per(1000, "", 3),
		tm.U16("rate_variance", "Rate variance").Per(1000, "", 3),
		tm.U16("mag_bias_variance", "Magnetometer bias variance").Per(1000, "", 3),
		tm.U16("gyro_bias_variance", "Gyro bias variance").Per(1000, "", 3),
	},
	// Real values make no sense as the published microtesla.
	each(axes, raw(tm.I16), "mag_%s_raw", "Magnetometer %s"),
	each(axes, func(key, label string) tm.Item {
		return tm.I16(key, label).Per(1000, "rad/s", 3)
	}, "gyro_%s_rads", "Gyro %s"),
	each(axes, func(key, label string) tm.Item { return tm.I16(key, label).Per(100, "", 2) }, "sun_%s",
		"Sun vector %s"),
)

// unpackQuaternion adds the components of the report's packed quaternion, if it
// has one of unit length. From the top, its 40 bits are three components of 12
// bits, the index of the largest one, which is left out, and that one's sign.
// The components are numbered because no source says which is the scalar.
func (r *report) unpackQuaternion() {
	at := slices.IndexFunc(r.Fields, func(f tm.Field) bool { return f.Key == "quaternion_hex" })
	if at < 0 {
		return
	}
	packed, _ := r.Fields[at].Value.(tm.Hex)
	bits := uint64(binary.LittleEndian.Uint32(packed))<<8 | uint64(packed[4])
	var components []float64
	rest := 1.0
	for _, shift := range []int{28, 16, 4} {
		component := (float64(bits>>shift&0xFFF)/0xFFF - 0.5) * math.Sqrt2
		components = append(components, component)
		rest -= component * component
	}
	if rest < 0 {
		return
	}
	largest := math.Sqrt(rest)
	if bits&2 != 0 {
		largest = -largest
	}
	for i, component := range slices.Insert(components, int(bits>>2&3), largest) {
		n := "0123"[i : i+1]
		r.Fields = slices.Insert(r.Fields, at+1+i,
			tm.Field{Key: "quaternion_" + n, Label: "Quaternion " + n, Value: component, Decimals: 3})
	}
}
