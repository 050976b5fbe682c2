package capture_test

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/kiss/capture"
)

func Example() {
	r, err := capture.NewReader(strings.NewReader("2018-10-22 01:59:41|82A088\n2018-10-22 01:59:40|\n"), "")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(r.Format())
	for {
		frame, err := r.Next()
		if damage, ok := errors.AsType[*capture.DamageError](err); ok {
			fmt.Println(damage)
			continue
		} else if err != nil {
			break // io.EOF, or an error that ends the file
		}
		fmt.Printf("%v %X\n", frame.Time, frame.Data)
	}
	// Output:
	// SatNOGS DB export
	// 2018-10-22 01:59:41 +0000 UTC 82A088
	// line 2: the frame holds no data
}
