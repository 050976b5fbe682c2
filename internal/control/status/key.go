package status

import (
	"slices"
	"strings"
)

// RefusesKey reports whether the server's last answer was that it wants a key, or another one.
func (d *Destination) RefusesKey() bool {
	return strings.HasPrefix(d.LastError, "HTTP 401") || strings.HasPrefix(d.LastError, "HTTP 403")
}

// keyAdvice returns "" unless a destination is SatNOGS DB, and refuses the station.
func (r *Report) keyAdvice(d *Destination) string {
	if r.catalog == nil || !d.RefusesKey() {
		return ""
	}
	if settings, err := r.catalog.Config.Destination(d.Name); err == nil && settings.IsSatNOGS() {
		return r.catalog.Config.KeyAdvice(settings)
	}
	return ""
}

// keyProblems has one for all downloads, since one key mends them all.
func (r *Report) keyProblems(p *problems) {
	if i := slices.IndexFunc(r.Downloads, func(d Download) bool { return d.wantsKey }); i >= 0 {
		p.add("key_needed", "", r.Downloads[i].URL+": "+r.Downloads[i].LastError, `see "sidsd check"`)
	}
}
