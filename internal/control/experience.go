package control

import (
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// Experience returns what the station has learnt. Its work is safe beside a daemon, and as up to date.
func (f *Folder) Experience(c *catalog.Catalog) (*experience.Experience, error) {
	e := experience.New()
	err := f.WithQueue(func(q *queue.Queue) error {
		e = experienceIn(q, c)
		return nil
	})
	return e, err
}

// experienceIn goes without what cannot be read, as the daemon does, which logs why.
func experienceIn(q *queue.Queue, c *catalog.Catalog) *experience.Experience {
	e, _ := experience.Load(c.Config.StateDir)
	_ = e.CatchUp(q, c)
	return e
}
