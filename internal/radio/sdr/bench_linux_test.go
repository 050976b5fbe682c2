package sdr

import (
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/track"
)

// yields gives the same air to sidsd, with nothing set, and to receivers that are told the exact
// frequency or the listed one. It returns the share of 50 frames that each one's Direwolf decodes.
func yields(b *testing.B, mode string, strength float64, told []float64) []float64 {
	const frames, ppm, downlink = 50, 40, 436_900_000
	s, choice := newScene(b, 2_400_000, ppm), direwolfFor(b, mode)
	tx := s.satellite(downlink, 0, 0, strength)
	if tx.Period = 400 * time.Millisecond; choice.Signal.Baud == 1200 {
		tx.Period, tx.Burst = 1100*time.Millisecond, func(n int) dongle.Burst { return dongle.AFSK(nameless(1, n)) }
	}
	s.channels[0].Modem = choice
	shares, modems := make([]float64, len(told)+2), []*modem.Modem{}
	var running sync.WaitGroup
	for i := range shares {
		m := modem.New(modem.Job{
			Choice: choice, Command: newCommand, Log: zap.NewNop(), Recorded: true,
			Frame: func([]byte, time.Time) { shares[i] += 1.0 / frames },
		})
		modems = append(modems, m)
		running.Go(func() { _ = m.Run(b.Context()) })
	}
	r := s.listen(&crystal{})
	r.channels[0].feed = modems[0].Feed
	// rtl_fm -s 48000 hears all 48 kHz, and stays on the listed frequency. It is given its right ppm.
	widths := append(slices.Clone(told), 46_000)
	audio, discriminators, strip := make([][]byte, len(widths)), make([]dsp.Discriminator, len(widths)), dsp.Strip{Vector: dsp.NewVector(600)}
	var tuners []*dsp.Tuner
	for _, width := range widths {
		tuners = append(tuners, dsp.NewTuner(r.analyser.Grid, modem.Rate, width))
	}
	r.other = func(a *dsp.Analyser, start moment, _ func()) {
		strip.First = int((downlink/(1+ppm/1e6)-s.air.Centre)/a.BinWidth()) - 300
		a.Cut(&strip)
		for i, tuner := range tuners {
			frequency := tx.Frequency(start.wall)
			if i == len(told) {
				frequency = downlink
			}
			audio[i] = discriminators[i].AppendAudio(audio[i], tuner.Tune(&strip, frequency/(1+ppm/1e6)-s.air.Centre))
			if len(audio[i]) > 20_000 {
				modems[i+1].Feed(modem.Chunk{Samples: audio[i], End: start.read})
				audio[i] = nil
			}
		}
	}
	burst := tx.Burst
	tx.Burst = func(n int) dongle.Burst {
		if n >= frames {
			return nil
		}
		return burst(n)
	}
	s.play(r, tx.First+frames*tx.Period+time.Second)
	for _, m := range modems {
		m.End()
	}
	running.Wait()
	return shares
}

// BenchmarkSensitivity reports the signal, in dB-Hz, at which half the frames decode. The
// receiver that is told the frequency is given the best of three widths.
func BenchmarkSensitivity(b *testing.B) {
	testenv.Program(b, "direwolf")
	for mode, told := range map[string][]float64{"FSK 9600": {10_000, 12_000, 14_000}, "AFSK 1200": {7000, 9000, 11_000}} {
		b.Run(mode, func(b *testing.B) {
			half, before := make([]float64, len(told)+2), make([]float64, len(told)+2)
			for strength := 43.0; slices.Contains(half, 0) && strength < 60; strength++ {
				shares := yields(b, mode, strength, told)
				for i, share := range shares {
					if half[i] == 0 && share >= 0.5 {
						half[i] = strength - (share-0.5)/(share-before[i])
					}
				}
				b.Logf("%.0f dB-Hz: %.2f", strength, shares)
				before = shares
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(half[0], "sidsd")
			b.ReportMetric(slices.Min(half[1:len(half)-1]), "told")
			b.ReportMetric(half[len(half)-1], "rtl_fm")
		})
	}
}

// gnuRadio prints the CPU time that eight of a translating filter take, with FM, for a second of samples.
// Its filter is no sharper than ours, and it is spared the conversion of the samples.
const gnuRadio = `
import sys, time, numpy
from gnuradio import gr, blocks, filter, analog, fft
seconds, rate = 4, 2400000
taps = filter.firdes.low_pass_2(1, rate, 6000, 2300, 60, fft.window.WIN_KAISER, 5.65)
graph, head = gr.top_block(), blocks.head(gr.sizeof_gr_complex, seconds * rate)
graph.connect(blocks.vector_source_c(numpy.random.randn(200000).view(complex).tolist(), True), head)
for n in range(8):
    graph.connect(head, getattr(filter, sys.argv[1])(50, taps, 110000 * (n + 1), rate),
                  analog.quadrature_demod_cf(1), blocks.null_sink(gr.sizeof_float))
began = time.process_time()
graph.run()
print((time.process_time() - began) / seconds)
`

func cpuTime() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// BenchmarkEightChannels reports CPU seconds for a second of samples. Ours include the search, the traces and the waterfalls.
func BenchmarkEightChannels(b *testing.B) {
	const length = 4
	s := newScene(b, 2_400_000, 40)
	for i := range 8 {
		s.satellite(435_700_000+track.Hertz(i)*210_000, time.Minute, 0, 58)
	}
	raw := make([]byte, length*2*2_400_000)
	_, _ = io.ReadFull(s.air, raw)
	r := s.listen(&crystal{})
	for _, ch := range r.channels {
		ch.waterfall = &waterfall{start: epochOfTests, length: time.Minute}
	}
	began := cpuTime()
	for b.Loop() {
		now := epochOfTests
		for block := range slices.Chunk(raw, 240_000) {
			now = now.Add(blockLength)
			r.write(block, moment{now, now})
		}
	}
	ours, faster := (cpuTime()-began)/length/float64(b.N), math.Inf(1)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours, "sidsd")
	if os.Getenv("SIDSD_BENCH_ALONE") != "" { // for a profile
		return
	}
	for name, block := range map[string]string{"fir": "freq_xlating_fir_filter_ccf", "fft": "freq_xlating_fft_filter_ccc"} {
		out, err := exec.Command("/usr/bin/python3", "-c", gnuRadio, block).Output()
		theirs, _ := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
		if theirs == 0 {
			testenv.Lacks(b, "Debian's gnuradio (%s)", fmt.Sprint(err))
		}
		b.ReportMetric(theirs, "gnuradio-"+name)
		faster = min(faster, theirs)
	}
	b.ReportMetric(faster/ours, "times-less")
}
