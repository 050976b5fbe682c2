package secret

import (
	"net/url"
	"testing"
)

func TestOnlyWhatIsPublicIsShown(t *testing.T) {
	u, err := url.Parse("https://ham:pass%20word@example.org/gp?CATNR=39446&key=open%2Fsesame&v=1&bare-secret")
	if err != nil {
		t.Fatal(err)
	}
	if got := ShowURL(u); got != "https://example.org/gp?CATNR=39446&key=xxxxx&v=xxxxx&xxxxx" {
		t.Errorf("shown as %s", got)
	}
	got := NewMask(u, 4, "token", "").Replace("39446 1 pass word pass+word open/sesame open%2Fsesame bare-secret token aGFtOnBhc3Mgd29yZA==")
	if got != "39446 1 [secret] [secret] [secret] [secret] [secret] [secret] [secret]" {
		t.Errorf("masked as %s", got)
	}
}
