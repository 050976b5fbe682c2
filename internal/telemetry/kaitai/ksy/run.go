package ksy

// A Run is a stretch of a seq that holds only plain numbers of whole bytes. Nothing
// in it can fail once the bytes are there, so its numbers can be read when they are
// asked for. A chart wants two or three of a hundred.
type Run struct {
	Slot  int // where a structure keeps the run's position; it follows those of Members
	Attrs int
	Size  int // in bytes
}

func findRuns(t *Type) {
	var run *Run
	for _, a := range t.Seq {
		if r := a.Default; !a.Plain || r.Form >= Bits || r.Order != BigEndian && r.Order != LittleEndian {
			run = nil
			continue
		}
		if run == nil {
			run = &Run{Slot: len(t.Members) + t.Runs}
			t.Runs++
		}
		a.Run, a.RunOffset = run, run.Size
		run.Attrs, run.Size = run.Attrs+1, run.Size+a.Default.Width
	}
}
