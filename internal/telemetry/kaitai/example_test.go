package kaitai_test

import (
	"fmt"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai"
)

func Example() {
	definition, err := kaitai.Load("testdata", "mysat.ksy")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(definition.Fields())

	frame := []byte("MY\x01\x1F\x72\x83\x15\xF6hello\x00")
	fmt.Println(definition.Decode(frame))
	fmt.Println(definition.Decode(frame[:4]))

	if selection, err := definition.Select("battery_v", "panels.1.temperature_c"); err == nil {
		fmt.Println(selection.Decode(frame))
	}
	// Output:
	// [magic mode battery_raw deployed resets panels.___.temperature_c motto battery_v]
	// [{magic 4D59} {mode nominal} {battery_raw 8050} {deployed true} {resets 3} {panels.0.temperature_c 21} {panels.1.temperature_c -10} {motto hello} {battery_v 8.05}] <nil>
	// [] mysat.ksy:8: battery_raw: the frame is too short
	// [8.05 -10] <nil>
}
