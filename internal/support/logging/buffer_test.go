package logging

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
)

func TestAStoppedReaderCostsLinesAndNoTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		buffer := NewBuffer(w)
		log := New(buffer, Settings{Format: "json"})
		const lines = 40_000
		for n := range lines {
			log.Info(fmt.Sprint("line ", n))
		}
		if buffer.Close() {
			t.Error("all was written, with no reader")
		}
		dropped := buffer.Dropped()
		go func() {
			<-buffer.done
			w.Close()
		}()
		text, _ := io.ReadAll(r)
		if kept := strings.Count(string(text), `"line `); dropped == 0 || kept+int(dropped) != lines || !strings.HasSuffix(string(text), fmt.Sprintf("\"dropped\":%d}\n", dropped)) {
			t.Errorf("kept %d and dropped %d, ending %s", kept, dropped, text[len(text)-200:])
		}
	})
}
