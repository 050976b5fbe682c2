// Package heard asks PSK Reporter who has heard a callsign, at most once in five
// minutes, as the service requires.
package heard

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

const (
	interval = 5 * time.Minute
	// MaxSince is how far back the service looks.
	MaxSince = 24 * time.Hour
	// maxReports is where the service cuts an answer, unless the URL sets rptlimit.
	maxReports = 100
)

// A Question asks the service at URL who heard a callsign lately.
type Question struct {
	URL      string // May hold secrets.
	Callsign string
	Since    time.Duration
}

// An Answer is the service's, now or earlier.
type Answer struct {
	Receptions []Reception
	// Wait is how long it is until the service can be asked again, if this is
	// a saved answer, and zero if it is new.
	Wait time.Duration
}

// An attempt is the last request to a service, as saved on disk.
type attempt struct {
	Time     time.Time `json:"time"`
	Question string    `json:"question"`
	Answer   []byte    `json:"answer,omitempty"`
	Failure  string    `json:"failure,omitempty"`
}

// Cut reports whether an answer is as long as the service gives, so that there may be more.
func (q Question) Cut(a Answer) bool {
	limit := maxReports
	if target, err := url.Parse(q.URL); err == nil {
		if asked, err := strconv.Atoi(target.Query().Get("rptlimit")); err == nil && asked > 0 {
			limit = asked
		}
	}
	return len(a.Receptions) == limit
}

func digest(text string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(text))) }

// Ask answers a question from the service, or from what it saved in dir.
func Ask(ctx context.Context, dir string, q Question, now time.Time) (Answer, error) {
	target, err := url.Parse(q.URL)
	if err != nil {
		return Answer{}, errors.New("the URL is not valid; write it like https://example.org/query")
	}
	query := target.Query()
	query.Set("senderCallsign", q.Callsign)
	query.Set("flowStartSeconds", fmt.Sprint(-int64(q.Since/time.Second)))
	query.Set("rronly", "1")
	target.RawQuery = query.Encode()

	// Another scheme or query is still the same service.
	path := filepath.Join(statefolder.Folder(dir).Heard(), digest(strings.ToLower(target.Host)+strings.TrimRight(target.Path, "/")))
	if err := statefile.MkdirAll(filepath.Dir(path)); err != nil {
		return Answer{}, unrecorded(err)
	}
	unlock, err := statefile.Lock(path + ".lock")
	if errors.Is(err, statefile.ErrLocked) {
		return Answer{}, errors.New(`another "sidsd heard" is asking at this moment; try again when it has ended`)
	} else if err != nil {
		return Answer{}, unrecorded(err)
	}
	defer unlock()

	path += ".json"
	last, err := recall(path, now)
	if err != nil {
		return Answer{}, unrecorded(err)
	}
	this := attempt{Time: now, Question: digest(target.String())}
	// Otherwise the service leaves out reports with no locator, and a satellite has none.
	query.Set("nolocator", "1")
	target.RawQuery = query.Encode()
	if age := now.Sub(last.Time); age < interval {
		return last.repeat(this.Question, (interval - age + time.Second - 1).Truncate(time.Second))
	}
	// First, so that a request that fails or is killed counts too.
	if err := this.save(path); err != nil {
		return Answer{}, unrecorded(err)
	}
	var answer Answer
	body, err := fetch(ctx, target)
	if err == nil {
		answer.Receptions, err = parse(body)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", target.Host, err)
		this.Failure = err.Error()
	} else {
		this.Answer = body
	}
	_ = this.save(path) // The attempt is on record; without the answer, the next run waits.
	return answer, err
}

func unrecorded(err error) error {
	return fmt.Errorf("did not ask, because the request cannot be recorded: %w; "+
		"make that folder writable, or set state_dir", err)
}

// recall returns the last attempt, which is zero if there was none.
func recall(path string, now time.Time) (last attempt, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return last, nil
	} else if err != nil {
		return last, err
	}
	// With a damaged file or a clock set back, the last request may have been just now.
	if damaged := json.Unmarshal(data, &last) != nil; damaged || last.Time.After(now) {
		last = attempt{Time: now}
		return last, last.save(path)
	}
	return last, nil
}

func (a attempt) save(path string) error {
	data, err := json.Marshal(a)
	if err != nil {
		return err
	}
	return statefile.Write(path, data)
}

func (a attempt) repeat(question string, wait time.Duration) (Answer, error) {
	if a.Question == question && a.Answer != nil {
		receptions, err := parse(a.Answer)
		return Answer{receptions, wait}, err
	}
	failure := ""
	if a.Failure != "" {
		failure = " (the last one failed: " + printable(a.Failure, 400) + ")"
	}
	return Answer{}, fmt.Errorf("PSK Reporter takes one question in five minutes%s; try again in %v", failure, wait)
}
