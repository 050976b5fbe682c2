package demo

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// The modem was away for a part of the night.
var unplugged, pluggedIn = firstBeacon.Add(-13 * time.Hour), firstBeacon.Add(-11 * time.Hour)

// A night is the making of the day before the demo's pass. It is written into the state
// folder as a daemon would have left it, since a real one cannot be hurried through a day.
type night struct {
	catalog *catalog.Catalog
	queue   *queue.Queue
	learnt  *experience.Experience
	now     atomic.Int64 // Unix seconds, by which deliveries are dated
}

func storeNight(ctx context.Context, cfg *config.Config) (err error) {
	n := &night{catalog: catalog.Load(cfg)}
	if n.learnt, err = experience.Load(cfg.StateDir); err != nil {
		return err
	}
	n.queue, err = queue.Open(cfg.StateDir, queue.Options{Now: func() time.Time { return time.Unix(n.now.Load(), 0) }})
	if err != nil {
		return err
	}
	from := firstBeacon.Add(-24 * time.Hour)
	var all []passes.Prediction
	for _, satellite := range n.catalog.Discoverable() {
		all = append(all, new(passes.Forecast).Passes(n.catalog, satellite, from, 24*time.Hour)...)
	}
	slices.SortFunc(all, func(a, b passes.Prediction) int { return a.LOS.Compare(b.LOS) })
	recorder, err := passes.NewRecorder(n.queue)
	for i := 0; i < len(all) && err == nil && all[i].LOS.Before(firstBeacon); i++ {
		err = n.storePass(ctx, recorder, &all[i])
	}
	return errors.Join(err, n.learnt.Save(firstBeacon), n.queue.Close())
}

func (n *night) storePass(ctx context.Context, recorder *passes.Recorder, predicted *passes.Prediction) error {
	cfg, length := n.catalog.Config, predicted.LOS.Sub(predicted.AOS)
	satellite := predicted.Satellite
	pass, err := passes.OfFrame(n.queue, n.catalog, &queue.Record{
		Origin: cfg.Sources[0].Name, Frame: forward.Frame{NORAD: satellite.NORAD, Time: predicted.Culmination},
	})
	if pass == nil {
		return err
	}
	var records []queue.Record
	var times []time.Time
	away := predicted.Culmination.After(unplugged) && predicted.Culmination.Before(pluggedIn)
	for t := predicted.AOS; t.Before(predicted.LOS) && !away; t = t.Add(20 * time.Second) {
		look, err := predicted.Station.Look(predicted.Orbit, t)
		if fades := t.Unix()%7 == 0; err != nil || fades || !audible(look) {
			continue
		}
		times, records = append(times, t), append(records, queue.Record{
			Satellite: satellite.Name, Origin: pass.Source,
			Deliveries: []queue.Delivery{{Destination: cfg.Destinations[0].Name}},
			Frame: forward.Frame{
				Time: t, Data: beaconOf(satellite.NORAD, t), NORAD: satellite.NORAD, Callsign: cfg.Station.Callsign,
				Latitude: float64(predicted.Station.Latitude), Longitude: float64(predicted.Station.Longitude),
				Frequency: int64(look.Doppler(pass.Downlink)),
				Pointing:  &forward.Pointing{Azimuth: float64(look.Azimuth), Elevation: float64(look.Elevation)},
			},
		})
	}
	pass.Outcome, pass.Frames, pass.Account = passes.Silent, len(records),
		passes.Account{Listened: length, Frames: len(records)}
	if away {
		loss := passes.Loss{Time: length, Why: "connection refused; start the modem"}
		pass.Outcome, pass.Account = passes.Missed,
			passes.Account{Lost: map[passes.Cause]passes.Loss{passes.CauseModem: loss}}
	} else if len(records) > 0 {
		pass.Outcome = passes.Heard
	}
	pass.Account.Background = n.learnt.Background(pass)
	pass.ID = recorder.Begin(*pass, pass.Start)
	for i := range records {
		records[i].Pass = pass.ID
	}
	n.learnt.Learn(experience.NewLesson(n.catalog, pass, times))
	if err := n.queue.Store(records); err != nil {
		return err
	}
	return n.deliver(ctx, len(records))
}

// deliver marks so many frames as sent, each a second after it was heard.
func (n *night) deliver(ctx context.Context, frames int) error {
	outbox := n.queue.Outbox(n.catalog.Config.Destinations[0].Name)
	for frames > 0 {
		if job := outbox.Take(false); job != nil {
			n.now.Store(job.Frame().Time.Unix() + 1)
			job.Settle(forward.Result{Verdict: forward.Delivered}, 0)
			frames--
			continue
		}
		select {
		case <-outbox.Ready():
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}
