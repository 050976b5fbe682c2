package kiss_test

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/kiss"
)

func Example() {
	stream := []byte("cmd:KISS ON\r\xC0\x00bad \xDB escape")
	stream = kiss.Append(stream, kiss.Frame{
		Port: 1,
		Data: []byte("hello"),
		Time: time.Date(2023, 5, 3, 7, 38, 56, 0, time.UTC),
	})

	decoder := kiss.NewDecoder(bytes.NewReader(stream))
	for {
		frame, err := decoder.Next()
		var damage *kiss.DamageError
		if errors.As(err, &damage) {
			fmt.Println("skipped a frame at byte", damage.Offset)
			continue
		}
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%s port %d: %s\n", frame.Time.Format(time.RFC3339), frame.Port, frame.Data)
	}
	// Output:
	// skipped a frame at byte 12
	// 2023-05-03T07:38:56Z port 1: hello
	// EOF
}
