package heard

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/internal/support/version"
)

const (
	timeout   = 30 * time.Second
	maxAnswer = 8 << 20
)

func fetch(ctx context.Context, target *url.URL) (body []byte, err error) {
	defer func() {
		var withURL *url.Error // The URL may hold secrets.
		if errors.Is(err, context.DeadlineExceeded) {
			err = errors.New("no answer in time; check the network and the URL")
		} else if errors.As(err, &withURL) {
			err = fmt.Errorf("%s; check the network and the URL", printable(neterror.Plain(withURL.Err).Error(), 300))
		}
	}()
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, target.String(), nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", version.Software)
	request.Close = true
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err = textfile.ReadAll(response.Body, maxAnswer)
	switch code := response.StatusCode; {
	case code/100 == 3:
		return nil, fmt.Errorf("HTTP %d, a redirect, which is not followed; "+
			"give the address that it leads to, often the same with https://", code)
	case code != http.StatusOK:
		return nil, fmt.Errorf("HTTP %d %q; check the URL, or try again later", code, printable(string(body), 200))
	case errors.Is(err, textfile.ErrTooLarge):
		return nil, errors.New("the answer is larger than 8 MiB; ask for a shorter time with --since")
	case err != nil:
		return nil, fmt.Errorf("the answer broke off: %w; try again later", err)
	}
	return body, nil
}
